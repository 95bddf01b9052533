import { eq } from 'drizzle-orm';
import { operators } from '@/db/schema/partners';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { dayRangeFilter } from '@/lib/core/lists/filters';
import { groupsOf } from '@/lib/core/lists/group-by';
import { add, isZero, sum, type Decimal } from '@/lib/core/money/decimal';
import { loadVouchers, type Account, type Voucher } from './journal';
import { loadItems } from '@/lib/settlement/payments/open-items';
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
  const { from = '', to = '9999-12-31' } = validate(dayRangeFilter, range);
  const operator = (await listPartnerChoices(ctx)).find(({ value }) => value === partner);
  if (!operator) throw new NotFound('There is no such partner.');
  const movements = (await loadVouchers(ctx.db, partner))
    .map(({ postings, ...voucher }) => ({
      ...voucher,
      amount: sum(postings.filter(({ account }) => PARTNER_ACCOUNTS.includes(account)).map(({ amount }) => amount)),
    }))
    .filter(({ amount, date }) => !isZero(amount) && date <= to);
  const accounts = groupsOf(movements, ({ currency }) => currency).map((all): CurrencyAccount => {
    const opening = sum(all.filter(({ date }) => date < from).map(({ amount }) => amount));
    let balance = opening;
    const lines = all
      .filter(({ date }) => date >= from)
      .map((line) => ({ ...line, balance: (balance = add(balance, line.amount)) }));
    return { currency: all[0].currency, opening, lines, closing: balance };
  });
  return { name: operator.label, accounts, setOff: previewSetOff(await loadItems(ctx.db, partner)) };
}

export async function listPartnerChoices(ctx: Context): Promise<{ value: string; label: string }[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db
    .select({ value: operators.wriCode, label: operators.name })
    .from(operators)
    .where(eq(operators.role, 'partner'))
    .orderBy(operators.name);
}
