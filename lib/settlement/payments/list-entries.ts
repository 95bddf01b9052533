import { eq, getTableColumns, sql } from 'drizzle-orm';
import { bankEntries, bankStatements, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations, invoices } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import type { Decimal } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { amountColumn } from './amount-column';
import { unapplied } from './apply-payment';
import { matchByReference, suggestMatches, type Match, type PartnerNames } from './find-match';
import { findEntry } from './match-entry';
import { isOpen, loadItems, type Item } from './open-items';

export function entryList(ctx: Context): List<BankEntry> {
  requireRole(ctx.actor, STAFF);
  const { id, bookedOn, reference, counterparty, partner, status, amount, applied, fee } = bankEntries;
  return defineList(ctx.db, {
    from: bankEntries,
    select: getTableColumns(bankEntries),
    order: [descending(bookedOn), descending(id)],
    filters: {
      q: search('Search entries', reference, counterparty, partner, sql`${amount}::text`),
      view: views({
        all: undefined,
        review: eq(status, 'unmatched'),
        matched: eq(status, 'matched'),
        unapplied: sql`${status} = 'matched' and ${applied} + ${fee} < abs(${amount})`,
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
  return matchByReference(entry, items, names) ?? suggestMatches(entry, items, names)[0];
}

export async function suggestionsFor(ctx: Context, entries: BankEntry[]): Promise<Map<number, Match | undefined>> {
  requireRole(ctx.actor, STAFF);
  const items = await loadItems(ctx.db);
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
    kind: 'payment' | 'netting' | 'fee';
    amount: Decimal;
  }[];
  suggestion?: Match;
  /** In the entry's currency. */
  openItems: Item[];
}

export async function getEntry(ctx: Context, entryId: number): Promise<EntryDetail> {
  requireRole(ctx.actor, STAFF);
  const entry = await findEntry(ctx.db, entryId);
  const { id, invoiceId, kind, amount } = invoiceAllocations;
  const [[statement], allocations, items, suggestions] = await Promise.all([
    ctx.db.select().from(bankStatements).where(eq(bankStatements.id, entry.statementId)),
    ctx.db
      .select({ id, invoiceId, kind, amount, number: invoices.number })
      .from(invoiceAllocations)
      .innerJoin(invoices, eq(invoices.id, invoiceId))
      .where(eq(invoiceAllocations.paymentId, entryId))
      .orderBy(id),
    loadItems(ctx.db, entry.partner ?? undefined),
    suggestionsFor(ctx, [entry]),
  ]);
  const openItems = items.filter((item) => isOpen(item) && item.currency === entry.currency);
  return {
    entry,
    statement,
    unapplied: unapplied(entry),
    allocations,
    suggestion: suggestions.get(entryId),
    openItems,
  };
}
