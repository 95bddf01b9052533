import { z } from 'zod';
import type { Db } from '@/db/client';
import { lockBank } from '@/db/locks';
import { handOvers } from '@/db/schema/ledger';
import { readSetting, writeSetting } from '@/db/settings';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import type { Contract } from '@/lib/contracts/agreements/terms/contract';
import { unknownCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { amount, asStored, currency, optional, text, whole } from '@/lib/contracts/partners/fields';
import { bankSchema } from '@/lib/contracts/partners/operator';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { refusalAt, validate } from '@/lib/core/errors/refusal';
import { commonest } from '@/lib/core/lists/group-by';
import { notACurrency } from '@/lib/core/money/currency';
import { compare } from '@/lib/core/money/decimal';

export const ACCOUNTS = [
  'Bank',
  'Bank fees',
  'Roaming receivables',
  'Roaming payables',
  'Unapplied payments',
  'Roaming revenue',
  'Roaming costs',
  'Output tax',
  'Input tax',
  'Accrued revenue',
  'Accrued costs',
  'Tax withheld',
  'Written off',
  'Currency exchange',
  'Exchange gain or loss',
  'Opening balances',
] as const;
export type Account = (typeof ACCOUNTS)[number];

export const TAX_CASES = {
  sales: 'Sales with tax',
  reverseCharge: 'Sales under reverse charge',
  untaxedSales: 'Sales without tax',
  purchases: 'Purchases with tax',
  untaxedPurchases: 'Purchases without tax',
} as const;
export type TaxCase = keyof typeof TAX_CASES;

const ownAccountSchema = bankSchema
  .extend({ currency, number: optional(text(40)) })
  .refine(({ iban, account }) => iban || account, { path: ['iban'], message: 'Give an IBAN or an account number' });
export type OwnAccount = z.output<typeof ownAccountSchema>;

const settingsSchema = z.object({
  homeCurrency: optional(currency),
  /** A partner's invoice agrees with our figure if it is within either. The amount is in the home currency. */
  toleranceAmount: amount.default('0'),
  tolerancePercent: amount
    .refine((percent) => !/^[\d.]+$/.test(percent) || compare(percent, '10') <= 0, 'Give at most 10')
    .default('0'),
  /** Counted from the due day. */
  reminderDays: z
    .array(whole(1, 365))
    .max(12, 'Give at most 12 days')
    .transform((days) => [...new Set(days)].sort((a, b) => a - b))
    .default([]),
  accountNumbers: z.partialRecord(z.enum(ACCOUNTS), optional(text(40))).default({}),
  taxCodes: z.partialRecord(z.enum(Object.keys(TAX_CASES) as TaxCase[]), optional(text(20))).default({}),
  /** A currency without one uses the account in our operator's details. */
  bankAccounts: z.array(ownAccountSchema).max(50).default([]),
});
export type FinanceSettings = z.output<typeof settingsSchema>;

const KEY = 'finance';
const DEFAULTS = settingsSchema.parse({});

export async function loadFinanceSettings(db: Db): Promise<FinanceSettings> {
  return { ...DEFAULTS, ...(await readSetting(db, KEY, {})) };
}

/** The currency that most of our own prices are in. */
export function pricingCurrency(contracts: Contract[]): string | undefined {
  const latest = contracts.flatMap(({ versions }) => Object.values(versions).flatMap((each) => each.slice(-1)));
  return (
    commonest(latest.flatMap((terms) => terms.inbound?.iotCurrency ?? [])) ??
    commonest(latest.map((terms) => terms.fileCurrency))
  );
}

async function handedOverIn(db: Db): Promise<string | undefined> {
  return (await db.select().from(handOvers).limit(1))[0]?.homeCurrency;
}

export async function loadHomeCurrency(db: Db): Promise<string> {
  return (
    (await handedOverIn(db)) ??
    (await loadFinanceSettings(db)).homeCurrency ??
    pricingCurrency([...(await loadContracts(db)).values()]) ??
    'EUR'
  );
}

export async function getFinanceSettings(ctx: Context): Promise<FinanceSettings & { homeCurrency: string }> {
  requireRole(ctx.actor, STAFF);
  return { ...(await loadFinanceSettings(ctx.db)), homeCurrency: await loadHomeCurrency(ctx.db) };
}

async function change(ctx: Context, summary: string, changed: (held: FinanceSettings) => unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  await inTransaction(ctx, async (tx) => {
    await lockBank(tx.db);
    const before = await loadFinanceSettings(tx.db);
    const after = asStored(validate(settingsSchema, changed(before)));
    const booked = await handedOverIn(tx.db);
    if (booked && (after.homeCurrency ?? booked) !== booked)
      throw refusalAt('homeCurrency', `Vouchers have been handed over in ${booked}, so it stays the home currency.`);
    const [unknown] = await unknownCurrencies(tx.db, after.homeCurrency ? [after.homeCurrency] : []);
    if (unknown) throw refusalAt('homeCurrency', notACurrency(unknown));
    await writeSetting(tx.db, KEY, after);
    await recordAudit(tx, { action: 'finance.settings', summary, details: { before, after } });
  });
}

/** What is left out stays as it is. */
export function changeFinanceSettings(
  ctx: Context,
  changes: Partial<Record<keyof FinanceSettings, unknown>>,
): Promise<void> {
  return change(ctx, 'Changed the finance settings', (held) => ({
    ...held,
    ...changes,
    bankAccounts: held.bankAccounts,
  }));
}

const without = (held: FinanceSettings, code: string): OwnAccount[] =>
  held.bankAccounts.filter((each) => each.currency !== code);

/** It replaces the account that the currency had. */
export async function saveBankAccount(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const account = validate(ownAccountSchema, input);
  const [unknown] = await unknownCurrencies(ctx.db, [account.currency]);
  if (unknown) throw refusalAt('currency', notACurrency(unknown));
  await change(ctx, `Set our ${account.currency} account to ${account.iban ?? account.account}`, (held) => ({
    ...held,
    bankAccounts: [...without(held, account.currency), account].sort((a, b) => a.currency.localeCompare(b.currency)),
  }));
}

export function removeBankAccount(ctx: Context, input: unknown): Promise<void> {
  const code = validate(currency, input);
  return change(ctx, `Removed our ${code} account`, (held) => ({ ...held, bankAccounts: without(held, code) }));
}
