import { eq, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { operators } from '@/db/schema/partners';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import type { ExportedTable, Table } from '@/lib/core/io/export/export-table';
import { computed } from '@/lib/core/lists/computed';
import { dayRange } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { Address } from '@/lib/core/lists/definition';
import { dayRangeFilter, siftFilters } from '@/lib/core/lists/filters';
import { groupsOf } from '@/lib/core/lists/group-by';
import { add, isZero, negate, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import type { Account } from '@/lib/settlement/books/finance-settings';
import { loadJournal } from './journal';
import type { Voucher } from '@/lib/settlement/ledger/voucher';
import { amountColumn } from '@/lib/settlement/payments/amount-column';
import { loadItems } from '@/lib/settlement/ledger/open-items';
import { previewSetOff, type SetOffPreview } from '@/lib/settlement/payments/set-off-invoices';

export type AccountLine = Omit<Voucher, 'postings'> & { amount: Decimal; balance: Decimal };

/** Above zero, the partner owes us. */
export interface CurrencyAccount {
  currency: string;
  opening: Decimal;
  lines: AccountLine[];
  closing: Decimal;
}

export interface StatementOfAccount {
  name: string;
  accounts: CurrencyAccount[];
  setOff: SetOffPreview;
}

const PARTNER_ACCOUNTS: readonly Account[] = ['Roaming receivables', 'Roaming payables', 'Unapplied payments'];

/** The journal as it bears on one partner, so that the two cannot disagree. */
export async function statementOfAccount(
  ctx: Context,
  partner: string,
  range: unknown = {},
): Promise<StatementOfAccount> {
  requireRole(ctx.actor, STAFF);
  const { from = '', to } = validate(dayRangeFilter, range);
  const operator = (await listPartnerChoices(ctx)).find(({ value }) => value === partner);
  if (!operator) throw new NotFound('There is no such partner.');
  const accounts = await accountsOf(ctx.db, partner, from, to);
  return { name: operator.label, accounts, setOff: previewSetOff(await loadItems(ctx.db, partner)) };
}

const FROM_THEIR_SIDE: Record<string, string> = { Our: 'Their', Their: 'Your', received: 'by you', made: 'to you' };

/** A partner's own statement, in its signs: above zero, it is owed. */
export async function ownAccountLines(ctx: Context, address: Address): Promise<List<AccountLine>> {
  requireRole(ctx.actor, ['partner']);
  const partner = ctx.actor.partner!;
  const { from = '', to } = validate(dayRangeFilter, siftFilters(dayRangeFilter, address).understood);
  const accounts = (await accountsOf(ctx.db, partner, from, to)).map(({ currency, opening, lines, closing }) => ({
    ...{ currency, opening: negate(opening), closing: negate(closing) },
    lines: lines.map(({ date, reference, description, invoiceId, amount, balance }): AccountLine => ({
      ...{ date, invoiceId, partner, currency, amount: negate(amount), balance: negate(balance) },
      reference: invoiceId ? reference : '',
      description: description.replace(
        /^(Our|Their)\b|(?<=^Payment )(received|made)$/,
        (word) => FROM_THEIR_SIDE[word],
      ),
    })),
  }));
  return accountLineList(ctx, partner, accounts);
}

async function accountsOf(db: Db, partner: string, from: Day, to: Day | undefined): Promise<CurrencyAccount[]> {
  const movements = [...(await loadJournal(db, { partners: [partner], to })).vouchers.values()]
    .map(({ postings, ...voucher }) => ({
      ...voucher,
      amount: sum(postings.filter(({ account }) => PARTNER_ACCOUNTS.includes(account)).map(({ amount }) => amount)),
    }))
    .filter(({ amount }) => !isZero(amount));
  return groupsOf(movements, ({ currency }) => currency).map((all): CurrencyAccount => {
    const opening = sum(all.filter(({ date }) => date < from).map(({ amount }) => amount));
    let balance = opening;
    const lines = all
      .filter(({ date }) => date >= from)
      .map((line) => ({ ...line, balance: (balance = add(balance, line.amount)) }));
    return { currency: all[0].currency, opening, lines, closing: balance };
  });
}

/** The lines of a statement, whose running balances have taken the range of days into account already. */
export function accountLineList(ctx: Context, partner: string, accounts: CurrencyAccount[]): List<AccountLine> {
  const linesOf = (date: string): AccountLine[] =>
    accounts.flatMap(({ currency, opening, lines }) => [
      { date, reference: '', description: 'Opening balance', partner, currency, amount: '0', balance: opening },
      ...lines,
    ]);
  const { from, to } = dayRange(sql`null`);
  return defineList(ctx.db, {
    ...computed(linesOf('').filter((line) => line.date || !isZero(line.balance))).source,
    filters: { from: { ...from, where: () => undefined }, to: { ...to, where: () => undefined } },
    columns: {
      date: { header: 'Date' },
      reference: { header: 'Reference', hideBelow: 'md' },
      description: { header: 'Description', bare: true },
      amount: { header: 'Amount', type: 'amount' },
      balance: { header: 'Balance', type: 'amount' },
    },
    export: (_shown, range): Table<AccountLine> => ({
      name: `account-${partner}`,
      rows: linesOf(range.from ?? ''),
      columns: [
        { header: 'Date', value: (line) => line.date },
        { header: 'Reference', value: (line) => line.reference },
        { header: 'Description', value: (line) => line.description },
        { header: 'Currency', value: (line) => line.currency },
        amountColumn('Amount', (line) => line.amount),
        amountColumn('Balance', (line) => line.balance),
      ],
    }),
  });
}

export async function exportAccount(ctx: Context, partner: string, address: Address): Promise<ExportedTable> {
  const { accounts } = await statementOfAccount(ctx, partner, address);
  return accountLineList(ctx, partner, accounts).export(address);
}

export async function listPartnerChoices(ctx: Context): Promise<{ value: string; label: string }[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db
    .select({ value: operators.wriCode, label: operators.name })
    .from(operators)
    .where(eq(operators.role, 'partner'))
    .orderBy(operators.name);
}
