import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { readinessTicks, roamingTests } from '@/db/schema/agreements';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { optional, text, wriCode } from '@/lib/contracts/partners/fields';
import { dayOf, daySchema } from '@/lib/core/time/calendar';
import { loadReadiness } from './load-readiness';
import { auditAgreement, lockAgreement, targetSchema } from '../lock-agreement';

const itemSchema = targetSchema.extend({ item: text(20) });

export async function tickItem(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, item, note } = validate(itemSchema.extend({ note: text(1000) }), input);
  await inTransaction(ctx, async (tx) => {
    const { agreement } = await lockAgreement(tx, agreementId);
    const found = (await loadReadiness(tx, agreementId)).items.find(({ id }) => id === item);
    if (!found) throw new NotFound('There is no such item on the checklist.');
    if (found.state === 'ticked') throw new Refusal(`${item} is already ticked.`);
    if (found.state !== 'open') throw new Refusal(`${item} follows from the data, so it cannot be ticked by hand.`);
    await tx.db.insert(readinessTicks).values({ agreementId, item, note, byName: tx.actor.name, at: tx.now() });
    await auditAgreement(tx, agreement, 'tick', `Ticked ${item} for ${agreement.reference}: ${note}`);
  });
}

export async function untickItem(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, item } = validate(itemSchema, input);
  await inTransaction(ctx, async (tx) => {
    const { agreement } = await lockAgreement(tx, agreementId);
    const removed = await tx.db
      .delete(readinessTicks)
      .where(and(eq(readinessTicks.agreementId, agreementId), eq(readinessTicks.item, item)))
      .returning();
    if (removed.length === 0) throw new Refusal(`${item} is not ticked.`);
    await auditAgreement(tx, agreement, 'untick', `Reopened ${item} for ${agreement.reference}.`);
  });
}

const testSchema = targetSchema.extend({
  partner: wriCode,
  scenario: text(),
  result: z.enum(['passed', 'failed']),
  performedOn: daySchema,
  note: optional(text(1000)),
});

/** Results are never edited: a later one for the same scenario takes over. */
export async function recordTest(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { result, ...test } = validate(testSchema, input);
  if (test.performedOn > dayOf(ctx.now()))
    throw new Refusal('A test cannot be dated in the future.', { performedOn: 'This day has not come yet' });
  await inTransaction(ctx, async (tx) => {
    const { agreement } = await lockAgreement(tx, test.agreementId);
    if (!agreement.partners.includes(test.partner)) throw new Refusal(`${test.partner} is not a party to it.`);
    await tx.db.insert(roamingTests).values({ ...test, passed: result === 'passed', byName: tx.actor.name });
    await auditAgreement(tx, agreement, 'test', `Test "${test.scenario}" with ${test.partner} ${result}.`);
  });
}
