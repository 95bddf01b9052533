import { and, eq, ne, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries, paymentOrders, type BankEntry } from '@/db/schema/payments';
import { invoices } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { groupsOf } from '@/lib/core/lists/group-by';
import { compare, isPositive, negate, sum, type Decimal } from '@/lib/core/money/decimal';
import { periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import { loadParties } from '@/lib/settlement/books/parties';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import type { Parties } from '@/lib/settlement/books/position';
import { ON_ACCOUNT, unapplied, valueOf } from '@/lib/settlement/ledger/entry-value';
import { loadCarries, loadOpenItems, netOf, type Item } from '@/lib/settlement/ledger/open-items';
import { loadUnapplied } from '@/lib/settlement/payments/ageing';
import { accountOf, transferFault } from '@/lib/settlement/payments/bank-rules';

/** What we owe one partner net for one month, or money on its account that we pay back. */
export interface Proposal {
  /** Covers the amount, the invoices and the bank details too, so that a file pays only what its maker saw. */
  key: string;
  partner: string;
  name: string;
  period: Period;
  currency: string;
  amount: Decimal;
  account: string;
  parties: Parties;
  dueDate: Day;
  items: Item[];
  refundsEntryId?: number;
  /** Why it cannot be paid yet. */
  obstacle?: string;
  /** The obstacle is one that a bank would raise, and will not pass by itself. */
  isRefused: boolean;
}

type Debt = Omit<Proposal, 'key' | 'name' | 'account' | 'parties' | 'isRefused'>;

export const dueOn = (items: Item[]): Decimal => negate(sum([netOf(items), ...items.map(({ advance }) => advance)]));
const isOurs = ({ direction }: Item): boolean => direction === 'inbound';
const isOwing = (items: Item[]): boolean => compare(dueOn(items), '0') > 0;
const isSameAccount = (a: Pick<Item, 'partner' | 'currency'>, b: Pick<Item, 'partner' | 'currency'>): boolean =>
  a.partner === b.partner && a.currency === b.currency;

/** What we have overpaid on a partner's documents, as after a dispute that we won, comes off our next payment. */
function monthsOwing(months: Item[][]): Item[][] {
  const owing = months.filter(isOwing);
  for (const month of months.filter((items) => !owing.includes(items))) {
    if (month.some(({ direction, balance }) => direction === 'inbound' || compare(balance, '0') < 0)) continue;
    owing.find((items) => isSameAccount(items[0], month[0]) && isOwing([...items, ...month]))?.push(...month);
  }
  return owing;
}

async function loadMonthDebts(db: Db): Promise<Debt[]> {
  const free = (await loadOpenItems(db)).filter((item) => item.orderId === null);
  const months = groupsOf(free, ({ partner, currency, settlesIn }) => `${partner} ${currency} ${settlesIn}`);
  const unpaid = months
    .filter((items) => isPositive(netOf(items)))
    .flat()
    .filter((item) => isOurs(item) && isPositive(item.balance));
  const owing = monthsOwing(months);
  if (owing.length === 0) return [];
  const [closed, settlesIn, onAccount, unissued] = await Promise.all([
    loadClosedPeriods(db),
    loadCarries(db),
    loadUnapplied(db),
    db
      .select({ partner: invoices.partner, currency: invoices.currency, period: invoices.period })
      .from(invoices)
      .where(and(eq(invoices.direction, 'inbound'), eq(invoices.kind, 'invoice'), ne(invoices.status, 'issued'))),
  ]);
  return owing.map((items) => {
    const [first] = items;
    const { partner, currency, settlesIn: period } = first;
    const obstacles: [boolean, string][] = [
      [
        !closed.has(period) && !items.some((item) => item.isMovedIn && item.settlesIn === period),
        `Paid with the net of ${period}, which is not closed`,
      ],
      [
        unissued.some((draft) => isSameAccount(draft, first) && settlesIn(draft) === period),
        'Our own invoice is not issued yet',
      ],
      [
        onAccount.some((held) => isSameAccount(held, first) && compare(held.amount, '0') < 0),
        'An earlier payment is not applied yet',
      ],
      [
        items.some((item) => !isOurs(item) && isPositive(item.balance)) &&
          onAccount.some((held) => isSameAccount(held, first) && isPositive(held.amount)),
        'Money that it sent is not applied yet, and may be what we overpaid',
      ],
      [
        items.every(isOurs) && unpaid.some((item) => isSameAccount(item, first)),
        'It owes us for another month. Set the invoices off first',
      ],
    ];
    const dueDate = items.findLast(({ balance }) => compare(balance, '0') < 0)?.dueDate ?? first.dueDate;
    const obstacle = obstacles.find(([applies]) => applies)?.[1];
    return { partner, period, currency, amount: dueOn(items), dueDate, items, obstacle };
  });
}

async function loadRefundDebts(db: Db): Promise<Debt[]> {
  const ordered = sql`select from ${paymentOrders} o where o.refunds_entry_id = bank_entries.id and o.status = 'ordered'`;
  const wanted: BankEntry[] = await db
    .select()
    .from(bankEntries)
    .where(and(eq(bankEntries.refundWanted, true), sql`${ON_ACCOUNT} > 0 and not exists (${ordered})`))
    .orderBy(bankEntries.id);
  return wanted.map((entry) => ({
    ...{ partner: entry.partner!, period: periodOf(entry.bookedOn), dueDate: entry.bookedOn },
    ...{ currency: valueOf(entry).currency, amount: unapplied(entry), items: [], refundsEntryId: entry.id },
  }));
}

export async function proposePayments(ctx: Context): Promise<Proposal[]> {
  requireRole(ctx.actor, STAFF);
  const debts = (await Promise.all([loadMonthDebts(ctx.db), loadRefundDebts(ctx.db)])).flat();
  if (debts.length === 0) return [];
  const partiesOf = await loadParties(ctx.db);
  return debts.map((debt) => {
    const { partner, period, currency, amount, items, refundsEntryId } = debt;
    const parties = partiesOf(partner, currency);
    const banks = [parties.partner.bank, parties.self.bank];
    const basis = [period, currency, amount, banks, refundsEntryId, items.map(({ id, balance }) => [id, balance])];
    const fault = transferFault(parties.self, parties.partner, amount, currency);
    return {
      ...{ ...debt, parties, name: parties.partner.name, account: accountOf(parties.partner) },
      key: `${partner}|${fingerprintOf(basis)}`,
      obstacle: debt.obstacle ?? fault,
      isRefused: !debt.obstacle && !!fault,
    };
  });
}
