import { and, eq, inArray, isNotNull, isNull, or, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { paymentOrderInvoices } from '@/db/schema/payments';
import { invoiceBalances, invoices, nettingStatements, openInvoices } from '@/db/schema/settlement';
import { eachOf } from '@/db/sql-lists';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { isZero, negate, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Day, Period } from '@/lib/core/time/calendar';

/** An issued invoice of either side, with its credit notes folded in. */
export interface Item {
  id: number;
  partner: string;
  direction: Direction;
  number: string;
  currency: string;
  period: Period;
  /** The month whose net pays it: later than its own where a small net was carried forward. */
  settlesIn: Period;
  dueDate: Day;
  /** Above zero, the partner owes it to us. */
  balance: Decimal;
  /** The part of it that the partner says is paid already, and for which we have matched no payment. */
  advance: Decimal;
  /** The payment order that it waits in. */
  orderId: number | null;
  /** It is from an earlier system, so it waits for no close here. */
  isMovedIn: boolean;
}

/** Turns "lowers what is outstanding" into "lowers what the partner owes us", and back. */
export const fromOurSide = (direction: Direction, amount: Decimal): Decimal =>
  direction === 'inbound' ? amount : negate(amount);

export const isOpen = (item: Item): boolean => !isZero(item.balance);
export const netOf = (items: readonly Item[]): Decimal => sum(items.map(({ balance }) => balance));

/** Something is outstanding on it, or not approved. It narrows a query before any balance is worked out. */
export const MAY_BE_OPEN = sql`${invoices.id} = any (array(select invoice_id from ${openInvoices}))`;

/** Oldest first, paid ones too. */
export const loadItems = (db: Db, partner?: string): Promise<Item[]> =>
  readItems(db, partner ? eq(invoices.partner, partner) : undefined);

export async function loadOpenItems(db: Db): Promise<Item[]> {
  return (await readItems(db, MAY_BE_OPEN)).filter(isOpen);
}

export const loadOrderedItems = (db: Db): Promise<Item[]> => readItems(db, isNotNull(paymentOrderInvoices.orderId));

/** As many as `digits_of` keeps of an invoice's number. */
const INDEXED_DIGITS = 12;

/**
 * The open items, and all those of a partner that one of these references may name. A reference that names an invoice
 * has its digits in a row, whatever a bank has done to the rest.
 */
export async function loadItemsFor(db: Db, references: string[]): Promise<Item[]> {
  const texts = references.map((reference) => reference.normalize('NFKD').toUpperCase());
  const digits = [...new Set(texts.map((text) => text.replace(/\D/g, '')))];
  const named = await db.execute<{ partner: string }>(sql`
    select partner from invoices where digits_of(number) = any (array(
      select distinct substr(digits, start, size) from ${eachOf(digits)} digits,
        generate_series(1, length(digits) + 1) start, generate_series(0, ${INDEXED_DIGITS}::int) size))
    union select wri_code from operators where strpos(${texts.join('').replace(/[^A-Z0-9]/g, '')}, wri_code) > 0
    union select partner from payment_orders where status = 'ordered'`);
  return readItems(
    db,
    or(
      MAY_BE_OPEN,
      inArray(
        invoices.partner,
        named.map(({ partner }) => partner),
      ),
    ),
  );
}

async function readItems(db: Db, where: SQL | undefined): Promise<Item[]> {
  const rows = await db
    .select({
      id: invoices.id,
      partner: invoices.partner,
      direction: invoices.direction,
      number: sql<string>`coalesce(${invoices.number}, '')`,
      currency: invoices.currency,
      period: invoices.period,
      dueDate: sql<Day>`coalesce(${invoices.dueDate}, ${invoices.issueDate})::text`,
      outstanding: invoiceBalances.outstanding,
      advance: sql<Decimal>`greatest(0, least(coalesce(${invoices.prepaid}, 0) - ${invoiceBalances.paid}, ${invoiceBalances.outstanding}))`,
      orderId: paymentOrderInvoices.orderId,
      isMovedIn: sql<boolean>`${invoices.moveInId} is not null`,
    })
    .from(invoices)
    .innerJoin(invoiceBalances, eq(invoiceBalances.invoiceId, invoices.id))
    .leftJoin(paymentOrderInvoices, and(eq(paymentOrderInvoices.invoiceId, invoices.id), paymentOrderInvoices.held))
    .where(and(isNull(invoices.creditsInvoiceId), where))
    .orderBy(invoices.dueDate, invoices.id);
  const settlesIn = await loadCarries(db);
  return rows.map(({ outstanding, ...row }) => ({
    ...row,
    balance: fromOurSide(row.direction, outstanding),
    settlesIn: settlesIn(row),
  }));
}

type Month = Pick<Item, 'partner' | 'currency' | 'period'>;

export async function loadCarries(db: Db): Promise<(month: Month) => Period> {
  const { partner, paymentCurrency, period, carriedTo } = nettingStatements;
  const rows = await db
    .select({ partner, paymentCurrency, period, carriedTo })
    .from(nettingStatements)
    .where(sql`${carriedTo} > ${period}`);
  const next = new Map(rows.map((row) => [`${row.partner} ${row.paymentCurrency} ${row.period}`, row.carriedTo]));
  return function follow(month: Month): Period {
    const later = next.get(`${month.partner} ${month.currency} ${month.period}`);
    return later ? follow({ ...month, period: later }) : month.period;
  };
}
