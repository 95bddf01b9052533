import { eq, sql } from 'drizzle-orm';
import { transfers, type Transfer } from '@/db/schema/operations';
import type { Context } from '@/lib/core/auth/actor';

export type Attempt = Pick<Transfer, 'status' | 'message'> & Partial<Pick<Transfer, 'size' | 'fileId'>>;

export async function recordAttempt(ctx: Context, transferId: number, attempt: Attempt): Promise<void> {
  await ctx.db
    .update(transfers)
    .set({ ...attempt, attempts: sql`${transfers.attempts} + 1`, updatedAt: ctx.now() })
    .where(eq(transfers.id, transferId));
}
