import { and, count, desc, eq, or, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { bankEntries, bankStatements, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations, invoices } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { choiceFilter, textFilter } from '@/lib/core/lists/filters';
import type { Decimal } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { unapplied } from './apply-payment';
import { matchByReference, suggestMatches, type Match, type PartnerNames } from './find-match';
import { findEntry } from './match-entry';
import { isOpen, loadItems, type Item } from './open-items';

export const ENTRY_VIEWS = ['all', 'review', 'matched', 'unapplied', 'aside'] as const;
export type EntryView = (typeof ENTRY_VIEWS)[number];

const CONDITIONS: Record<EntryView, SQL> = {
  all: sql`true`,
  review: eq(bankEntries.status, 'unmatched'),
  matched: eq(bankEntries.status, 'matched'),
  unapplied: sql`${bankEntries.status} = 'matched' and ${bankEntries.applied} + ${bankEntries.fee} < abs(${bankEntries.amount})`,
  aside: sql`${bankEntries.status} in ('fee', 'other')`,
};

export const entryFilterSchema = z.object({
  view: choiceFilter(ENTRY_VIEWS),
  q: textFilter,
  page: z.coerce.number().int().min(1).max(1_000_000).catch(1),
});

export interface EntryList {
  view: EntryView;
  entries: BankEntry[];
  counts: Record<EntryView, number>;
}

export async function listEntries(ctx: Context, input: unknown = {}, size: number = 50): Promise<EntryList> {
  requireRole(ctx.actor, STAFF);
  const { view = 'all', q, page } = validate(entryFilterSchema, input);
  const searched = [
    bankEntries.reference,
    bankEntries.counterparty,
    bankEntries.partner,
    sql`${bankEntries.amount}::text`,
  ];
  const scope = q ? or(...searched.map((text) => sql`strpos(lower(${text}), lower(${q})) > 0`)) : undefined;
  const counters = Object.fromEntries(
    ENTRY_VIEWS.map((name) => [name, sql`${count()} filter (where ${CONDITIONS[name]})`.mapWith(Number)]),
  ) as Record<EntryView, SQL<number>>;
  const [entries, [counts]] = await Promise.all([
    ctx.db
      .select()
      .from(bankEntries)
      .where(and(scope, CONDITIONS[view]))
      .orderBy(desc(bankEntries.bookedOn), desc(bankEntries.id))
      .limit(size)
      .offset((page - 1) * size),
    ctx.db.select(counters).from(bankEntries).where(scope),
  ]);
  return { view, entries, counts };
}

/** The entries to review that match a search, on all pages, for setting them aside at once. */
export async function entriesToReview(ctx: Context, q: unknown): Promise<{ ids: number[]; fingerprint: string }> {
  const ids = (await listEntries(ctx, { q, view: 'review' }, 50_000)).entries.map(({ id }) => id);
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
