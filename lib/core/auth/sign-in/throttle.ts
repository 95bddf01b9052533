import { eq, inArray, lte, sql } from 'drizzle-orm';
import { signInAttempts } from '@/db/schema/auth';
import { Refusal } from '@/lib/core/errors/refusal';
import { sha256 } from '@/lib/core/text/digests';
import type { Anonymous } from './user';

const WINDOW_MS = 15 * 60_000;
const PER_ACCOUNT = 5;
const PER_ADDRESS = 50;

export interface Attempt {
  email: string;
  /** The client's network address. */
  address?: string;
}

// Hashed, because people type passwords into the e-mail field.
function limitsOf({ email, address }: Attempt): { key: string; limit: number }[] {
  const account = { key: sha256(`account ${email}`), limit: PER_ACCOUNT };
  return address ? [{ key: sha256(`address ${address}`), limit: PER_ADDRESS }, account] : [account];
}

/** Counts before the password is checked, so that guesses sent at once, to any process, cannot pass the limit. */
export async function countAttempt(ctx: Anonymous, attempt: Attempt): Promise<void> {
  const now = ctx.now();
  await ctx.db.delete(signInAttempts).where(lte(signInAttempts.since, new Date(now.getTime() - WINDOW_MS)));
  for (const { key, limit } of limitsOf(attempt)) {
    const [row] = await ctx.db
      .insert(signInAttempts)
      .values({ key, attempts: 1, since: now })
      .onConflictDoUpdate({ target: signInAttempts.key, set: { attempts: sql`${signInAttempts.attempts} + 1` } })
      .returning();
    if (row.attempts > limit) {
      const minutes = Math.ceil((row.since.getTime() + WINDOW_MS - now.getTime()) / 60_000);
      throw new Refusal(`Too many attempts. Try again in ${minutes} ${minutes === 1 ? 'minute' : 'minutes'}.`);
    }
  }
}

/** Takes back an attempt that proved right. Earlier wrong ones stay counted. */
export async function refundAttempt(ctx: Anonymous, attempt: Attempt): Promise<void> {
  const keys = limitsOf(attempt).map(({ key }) => key);
  await ctx.db
    .update(signInAttempts)
    .set({ attempts: sql`greatest(${signInAttempts.attempts} - 1, 0)` })
    .where(inArray(signInAttempts.key, keys));
}

export async function clearAttempts(ctx: Anonymous, { email }: Attempt): Promise<void> {
  await ctx.db.delete(signInAttempts).where(eq(signInAttempts.key, limitsOf({ email })[0].key));
}
