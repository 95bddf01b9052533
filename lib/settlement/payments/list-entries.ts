import { eq, getTableColumns, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries, bankStatements, type BankEntry, type PaymentOrder } from '@/db/schema/payments';
import { invoiceAllocations, invoices, type AllocationKind } from '@/db/schema/settlement';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import type { Decimal } from '@/lib/core/money/decimal';
import { instructedCash, ON_ACCOUNT, signOf, unapplied, valueOf } from '@/lib/settlement/ledger/entry-value';
import { isOpen, loadItems, loadItemsFor, loadOpenItems, type Item } from '@/lib/settlement/ledger/open-items';
import { amountColumn } from './amount-column';
import { loadOpenOrders } from './batch-debit';
import { matchByReference, suggestForeign, suggestMatches, type Match, type PartnerNames } from './find-match';
import { findEntry } from './lock-entry';
import { listReturnable, looksReturned } from './return-payment';

const IS_ON_ACCOUNT = sql`(${bankEntries.status} = 'matched' and ${ON_ACCOUNT} <> 0)`;

export function entryList(ctx: Context, withParts: boolean = false): List<BankEntry> {
  requireRole(ctx.actor, STAFF);
  const { id, bookedOn, reference, counterparty, partner, status, amount, batchId } = bankEntries;
  return defineList(ctx.db, {
    from: bankEntries,
    select: getTableColumns(bankEntries),
    // The parts of a batch are in its drawer, unless one needs someone.
    where: withParts ? undefined : sql`(${batchId} is null or ${IS_ON_ACCOUNT})`,
    key: id,
    order: [descending(bookedOn), descending(id)],
    filters: {
      q: search('Search entries', reference, counterparty, partner, sql`${amount}::text`),
      view: views({
        all: undefined,
        review: eq(status, 'unmatched'),
        matched: sql`${status} in ('matched', 'batch')`,
        unapplied: IS_ON_ACCOUNT,
        aside: sql`${status} in ('fee', 'other')`,
      }),
    },
    selectable: (entry) => entry.status === 'unmatched',
    columns: {
      bookedOn: { header: 'Booked', type: 'day', bare: true },
      counterparty: { header: 'From or to', bare: true },
      reference: { header: 'Reference', hideBelow: 'lg' },
      amount: { header: 'Amount', type: 'amount', bare: true },
      status: { header: 'Status' },
      partner: { header: 'Partner', hideBelow: 'sm' },
    },
    export: {
      name: 'bank-entries',
      columns: [
        'bookedOn',
        { header: 'Counterparty', value: (entry) => entry.counterparty },
        'reference',
        'status',
        'partner',
        { header: 'Currency', value: (entry) => entry.currency },
        amountColumn('Amount', (entry) => entry.amount),
        amountColumn('Applied', (entry) => entry.applied),
        { header: 'Applied in', value: (entry) => valueOf(entry).currency },
      ],
    },
  });
}

/** The entries to review that match a search, on all pages, for setting them aside at once. */
export async function entriesToReview(ctx: Context, q: unknown): Promise<{ ids: number[]; fingerprint: string }> {
  const ids = (await entryList(ctx).rows({ q, view: 'review' }, 50_000)).map(({ id }) => id);
  return { ids, fingerprint: fingerprintOf(ids) };
}

/** An invoice may have been issued since the import, so the reference is tried again first. */
function bestMatch(entry: BankEntry, items: Item[], names: PartnerNames): Match | undefined {
  if (entry.status !== 'unmatched' || entry.resemblesId !== null) return undefined;
  const instructed = { ...entry, ...instructedCash(entry) };
  return (
    matchByReference(entry, items, names) ??
    suggestForeign(entry, items, names) ??
    suggestMatches(instructed, items, names)[0] ??
    suggestMatches(entry, items, names)[0]
  );
}

export async function suggestionsFor(ctx: Context, entries: BankEntry[]): Promise<Map<number, Match | undefined>> {
  requireRole(ctx.actor, STAFF);
  const references = entries.flatMap(({ status, reference }) => (status === 'unmatched' ? reference : []));
  const items = references.length > 0 ? await loadItemsFor(ctx.db, references) : [];
  if (items.length === 0) return new Map();
  const { operators } = await loadDirectory(ctx.db);
  return new Map(entries.map((entry) => [entry.id, bestMatch(entry, items, operators)]));
}

export interface EntryDetail {
  entry: BankEntry;
  statement: typeof bankStatements.$inferSelect;
  unapplied: Decimal;
  allocations: {
    id: number;
    invoiceId: number;
    number: string | null;
    kind: AllocationKind;
    amount: Decimal;
  }[];
  suggestion?: Match;
  /** Once it is matched, only those in the currency that it settles. */
  openItems: Item[];
  /** The parts of its batch, and the entries that return it or that it returns or pays back. */
  related: BankEntry[];
  /** For an unmatched entry: the payments that it could return, and the orders that it could have paid. */
  returnable: BankEntry[];
  orders: PaymentOrder[];
  mayBeReturn: boolean;
}

function loadRelated(db: Db, entry: BankEntry): Promise<BankEntry[]> {
  const { id, batchId, returnsId } = bankEntries;
  const refunded = sql`select entry_id + refunded_id - ${entry.id} from refunds where ${entry.id} in (entry_id, refunded_id)`;
  return db
    .select()
    .from(bankEntries)
    .where(
      sql`${entry.id} in (${batchId}, ${returnsId}) or ${id} in (${entry.batchId ?? 0}, ${entry.returnsId ?? 0}) or ${id} in (${refunded})`,
    )
    .orderBy(id);
}

export async function getEntry(ctx: Context, entryId: number): Promise<EntryDetail> {
  requireRole(ctx.actor, STAFF);
  const entry = await findEntry(ctx.db, entryId);
  const isUnmatched = entry.status === 'unmatched';
  const { id, invoiceId, kind, amount } = invoiceAllocations;
  const [[statement], allocations, items, suggestions, related, returnable, orders] = await Promise.all([
    ctx.db.select().from(bankStatements).where(eq(bankStatements.id, entry.statementId)),
    ctx.db
      .select({ id, invoiceId, kind, amount, number: invoices.number })
      .from(invoiceAllocations)
      .innerJoin(invoices, eq(invoices.id, invoiceId))
      .where(eq(invoiceAllocations.paymentId, entryId))
      .orderBy(id),
    entry.partner ? loadItems(ctx.db, entry.partner) : loadOpenItems(ctx.db),
    suggestionsFor(ctx, [entry]),
    loadRelated(ctx.db, entry),
    isUnmatched ? listReturnable(ctx.db, entry) : [],
    isUnmatched && signOf(entry) < 0 ? loadOpenOrders(ctx.db) : [],
  ]);
  const openItems = items.filter((item) => isOpen(item) && (isUnmatched || item.currency === valueOf(entry).currency));
  const mayBeReturn = returnable.length > 0 && looksReturned(entry, returnable, suggestions.get(entryId));
  return {
    entry,
    statement,
    unapplied: unapplied(entry),
    allocations,
    mayBeReturn,
    suggestion: mayBeReturn ? undefined : suggestions.get(entryId),
    ...{ openItems, related, returnable, orders },
  };
}
