import { eq, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries } from '@/db/schema/payments';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { groupsOf } from '@/lib/core/lists/group-by';
import { negate, sum, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, daysBetween } from '@/lib/core/time/calendar';
import { isOpen, loadItems, netOf } from './open-items';

export const AGE_BANDS = [
  { label: 'Not due', upTo: 0 },
  { label: '1–30 days', upTo: 30 },
  { label: '31–60 days', upTo: 60 },
  { label: '61–90 days', upTo: 90 },
  { label: 'Over 90 days', upTo: Infinity },
] as const;

export interface AgeingRow {
  partner: string;
  currency: string;
  /** Unapplied: money paid or received that no invoice has taken. */
  side: 'receivable' | 'payable' | 'unapplied';
  /** By AGE_BANDS. Above zero, the partner owes us. */
  bands: Decimal[];
  total: Decimal;
}

/** Money on partners' accounts: above zero where they paid it to us. */
export async function loadUnapplied(db: Db): Promise<{ partner: string; currency: string; amount: Decimal }[]> {
  const { partner, currency, amount, applied, fee } = bankEntries;
  const rest = sql<string>`sum(${amount} - sign(${amount}) * (${applied} + ${fee}))`;
  return db
    .select({ partner: sql<string>`${partner}`, currency, amount: rest })
    .from(bankEntries)
    .where(eq(bankEntries.status, 'matched'))
    .groupBy(partner, currency)
    .having(sql`${rest} <> 0`);
}

/** What is open today, by days past due. */
export async function ageing(ctx: Context): Promise<AgeingRow[]> {
  requireRole(ctx.actor, STAFF);
  const today = dayOf(ctx.now());
  const open = (await loadItems(ctx.db)).filter(isOpen);
  const bandOf = (dueDate: string): number => AGE_BANDS.findIndex(({ upTo }) => daysBetween(dueDate, today) <= upTo);
  const rows = groupsOf(open, (item) => `${item.partner} ${item.currency} ${item.direction}`).map(
    (items): AgeingRow => {
      const [{ partner, currency, direction }] = items;
      const bands = AGE_BANDS.map((_, band) => netOf(items.filter(({ dueDate }) => bandOf(dueDate) === band)));
      return { partner, currency, side: direction === 'inbound' ? 'receivable' : 'payable', bands, total: sum(bands) };
    },
  );
  for (const { partner, currency, amount } of await loadUnapplied(ctx.db)) {
    const bands = AGE_BANDS.map((_, band) => (band === 0 ? negate(amount) : '0'));
    rows.push({ partner, currency, side: 'unapplied', bands, total: negate(amount) });
  }
  const place = (row: AgeingRow): string =>
    `${row.partner} ${row.currency} ${['receivable', 'payable', 'unapplied'].indexOf(row.side)}`;
  return rows.sort((a, b) => place(a).localeCompare(place(b), 'en'));
}
