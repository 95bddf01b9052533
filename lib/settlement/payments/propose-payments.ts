import { and, eq, ne } from 'drizzle-orm';
import { closedPeriods, invoices } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { groupsOf } from '@/lib/core/lists/group-by';
import { compare, negate, sum, type Decimal } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Party } from '@/lib/settlement/books/position';
import type { Day, Period } from '@/lib/core/time/calendar';
import { loadUnapplied } from './ageing';
import { isOpen, loadCarries, loadItems, netOf, type Item } from './open-items';

/** What we owe one partner net for one month. */
export interface Proposal {
  /** Covers the amount, the invoices and the bank details too, so that a file pays only what its maker saw. */
  key: string;
  partner: string;
  name: string;
  period: Period;
  currency: string;
  amount: Decimal;
  account: string;
  dueDate: Day;
  items: Item[];
  /** Why it cannot be paid yet. */
  obstacle?: string;
}

export const accountOf = (party: Pick<Party, 'bank'> | undefined): string =>
  (party?.bank?.iban || party?.bank?.account || '').replaceAll(' ', '');

const dueOn = (items: Item[]): Decimal => negate(sum([netOf(items), ...items.map(({ advance }) => advance)]));

export async function proposePayments(ctx: Context): Promise<Proposal[]> {
  requireRole(ctx.actor, STAFF);
  const free = (await loadItems(ctx.db)).filter((item) => isOpen(item) && item.orderId === null);
  const owing = groupsOf(free, ({ partner, currency, settlesIn }) => `${partner} ${currency} ${settlesIn}`).filter(
    (items) => compare(dueOn(items), '0') > 0,
  );
  if (owing.length === 0) return [];
  const { operators } = await loadDirectory(ctx.db);
  const closed = new Set((await ctx.db.select().from(closedPeriods)).map(({ period }) => period));
  const settlesIn = await loadCarries(ctx.db);
  const onAccount = await loadUnapplied(ctx.db);
  const unissued = await ctx.db
    .select({ partner: invoices.partner, currency: invoices.currency, period: invoices.period })
    .from(invoices)
    .where(and(eq(invoices.direction, 'inbound'), eq(invoices.kind, 'invoice'), ne(invoices.status, 'issued')));

  return owing.map((items) => {
    const [{ partner, currency, settlesIn: period }] = items;
    const operator = operators.get(partner);
    const account = accountOf(operator);
    const amount = dueOn(items);
    const same = (other: { partner: string; currency: string }): boolean =>
      other.partner === partner && other.currency === currency;
    const obstacles: [boolean, string][] = [
      [!closed.has(period), `Paid with the net of ${period}, which is not closed`],
      [unissued.some((draft) => same(draft) && settlesIn(draft) === period), 'Our own invoice is not issued yet'],
      [onAccount.some((held) => same(held) && compare(held.amount, '0') < 0), 'An earlier payment is not applied yet'],
      [account === '', 'No bank account on record'],
    ];
    const dueDate = items.findLast(({ balance }) => compare(balance, '0') < 0)?.dueDate ?? items[0].dueDate;
    return {
      key: `${partner}|${fingerprintOf([period, currency, operator?.bank, items.map(({ id, balance }) => [id, balance])])}`,
      name: operator?.name ?? partner,
      obstacle: obstacles.find(([applies]) => applies)?.[1],
      ...{ partner, period, currency, amount, account, dueDate, items },
    };
  });
}
