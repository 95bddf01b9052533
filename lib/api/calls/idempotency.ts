import { and, eq, lt } from 'drizzle-orm';
import { z } from 'zod';
import { idempotencyKeys } from '@/db/schema/other-systems';
import { inTransaction, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { canonical, sha256 } from '@/lib/core/text/digests';

const KEPT_MILLISECONDS = 24 * 3_600_000;
const keySchema = z.object({
  'Idempotency-Key': z
    .string()
    .regex(/^[ -~]{1,255}$/, 'Give up to 255 ASCII characters')
    .optional(),
});

/**
 * Does the work in one transaction with its key, and gives a repeat the first answer. A repeat that comes meanwhile
 * waits at the key's index. Work that is refused leaves no key, so it can be put right and sent again.
 */
export async function onlyOnce<Answer>(
  ctx: Context,
  given: string | undefined,
  request: unknown,
  work: (tx: TxContext) => Promise<Answer>,
): Promise<Answer> {
  const key = validate(keySchema, { 'Idempotency-Key': given })['Idempotency-Key'];
  if (key === undefined) return inTransaction(ctx, work);

  const userId = ctx.actor.userId!;
  const fingerprint = sha256(canonical(request));
  const thisKey = and(eq(idempotencyKeys.userId, userId), eq(idempotencyKeys.key, key));
  await ctx.db
    .delete(idempotencyKeys)
    .where(lt(idempotencyKeys.createdAt, new Date(ctx.now().getTime() - KEPT_MILLISECONDS)));

  return inTransaction(ctx, async (tx) => {
    const claimed = await tx.db
      .insert(idempotencyKeys)
      .values({ userId, key, fingerprint, createdAt: tx.now() })
      .onConflictDoNothing()
      .returning();
    if (claimed.length === 0) {
      const [first] = await tx.db.select().from(idempotencyKeys).where(thisKey);
      if (first.fingerprint !== fingerprint)
        throw new Refusal('That Idempotency-Key was used for another request. Give each its own.');
      return JSON.parse(first.answer!) as Answer;
    }
    const answer = await work(tx);
    await tx.db
      .update(idempotencyKeys)
      .set({ answer: JSON.stringify(answer) })
      .where(thisKey);
    return answer;
  });
}
