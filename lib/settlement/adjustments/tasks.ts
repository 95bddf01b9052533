import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { adjustments } from '@/db/schema/settlement';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { adjustmentSchema, postAdjustment } from './post-adjustment';

const payloadSchema = adjustmentSchema.extend({ origin: z.string().min(1) });

/** How earlier areas ask for an adjustment. A job may run twice, so its origin is posted once. */
async function postAdjustmentOnce(ctx: Context, payload: unknown): Promise<void> {
  const input = validate(payloadSchema, payload);
  await inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [input.partner]);
    const same = and(
      eq(adjustments.partner, input.partner),
      eq(adjustments.origin, input.origin),
      eq(adjustments.originPeriod, input.period),
      eq(adjustments.direction, input.direction),
      eq(adjustments.currency, input.currency),
    );
    if ((await tx.db.$count(adjustments, same)) === 0) await postAdjustment(tx, input);
  });
}

export const tasks: Tasks = { 'post-adjustment': postAdjustmentOnce };
