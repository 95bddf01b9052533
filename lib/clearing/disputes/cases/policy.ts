import { z } from 'zod';
import type { Db } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { unknownCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { notACurrency } from '@/lib/core/money/currency';
import type { Decimal } from '@/lib/core/money/decimal';
import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';
import { amountSchema } from './moves';

const policySchema = z.object({
  /** In the case's own currency, unless that currency has a limit of its own. */
  concessionLimit: amountSchema,
  limitsByCurrency: z.record(z.string().regex(/^[A-Z]{3}$/, 'Give a three-letter currency code'), amountSchema),
  responseDays: z.int('Give a whole number of days').min(1, 'Give at least one day').max(365, 'Give at most 365 days'),
});
export type DisputePolicy = z.output<typeof policySchema>;

const KEY = 'disputes.policy';
const DEFAULT: DisputePolicy = { concessionLimit: '1000', limitsByCurrency: {}, responseDays: 14 };

export const loadPolicy = (db: Db): Promise<DisputePolicy> => readSetting(db, KEY, DEFAULT);

export function concessionLimit(policy: DisputePolicy, currency: string): Decimal {
  return policy.limitsByCurrency[currency] ?? policy.concessionLimit;
}

/** The day by which a side that gets the turn now should answer. */
export async function nextDueDay(ctx: Context): Promise<Day> {
  return addDays(dayOf(ctx.now()), (await loadPolicy(ctx.db)).responseDays);
}

export async function getPolicy(ctx: Context): Promise<DisputePolicy> {
  requireRole(ctx.actor, STAFF);
  return loadPolicy(ctx.db);
}

export async function setPolicy(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const policy = validate(policySchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = (await loadPolicy(tx.db)).limitsByCurrency;
    const added = Object.keys(policy.limitsByCurrency).filter((code) => !(code in held));
    const [unknown] = await unknownCurrencies(tx.db, added);
    if (unknown) throw new Refusal(notACurrency(unknown), { [`limitsByCurrency.${unknown}`]: notACurrency(unknown) });
    await writeSetting(tx.db, KEY, policy);
    await recordAudit(tx, { action: 'dispute.policy', summary: 'Changed the dispute limits', details: policy });
  });
}
