import { and, eq, getTableColumns, inArray, isNull, or, sql, type Column, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { journalParts } from '@/db/schema/ledger';
import { bankEntries, refunds, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations, invoices } from '@/db/schema/settlement';
import { eachOf, integerArray } from '@/db/sql-lists';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { dayRangeFilter } from '@/lib/core/lists/filters';
import { groupBy, groupsOf } from '@/lib/core/lists/group-by';
import { compare, isZero, negate, sum } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import { loadFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { loadHomeRates, type HomeRates } from '@/lib/settlement/books/home-rates';
import { byPartner, loadDocuments, type Bill } from '@/lib/settlement/ledger/documents';
import type { Cash } from '@/lib/settlement/ledger/entry-value';
import { entryKeys, shareKey } from '@/lib/settlement/ledger/handed-over';
import type { Posting, Voucher } from '@/lib/settlement/ledger/voucher';
import type { Basis, Draft } from './draft';
import { draftAccruals, draftBill } from './draft-documents';
import { draftEntry, draftRefund, draftShare } from './draft-money';
import { partsOf, type Part } from './parts';
import { basesOf, Valuer } from './value-drafts';

/** Both days are included. */
export interface VoucherScope {
  /** Null stands for the bank's own fees. */
  partners?: (string | null)[];
  from?: Day;
  to?: Day;
  /** A condition on the columns of a `Part`, which the parts of a voucher meet alike. */
  where?: SQL;
}

export interface ValuedPart extends Part {
  content: Voucher;
  /** The rates that it needs, unless it is stored. */
  bases: Basis[];
}

function ofPartners(column: Column | SQL, partners: VoucherScope['partners']): SQL | undefined {
  const codes = partners?.filter((code) => code !== null);
  return codes && or(inArray(sql`${column}`, codes), partners?.includes(null) ? isNull(column) : undefined);
}

async function loadDrafts(db: Db, partners: VoucherScope['partners'], wanted: Set<string | null>): Promise<Draft[]> {
  if (wanted.size === 0) return [];
  const documents = await loadDocuments(db, { partners: partners?.filter((code) => code !== null) });
  const isBooked = and(inArray(bankEntries.status, ['matched', 'fee']), ofPartners(bankEntries.partner, partners));
  const [entries, shares, paidBack] = await Promise.all([
    db.select().from(bankEntries).where(isBooked),
    db
      .select(getTableColumns(invoiceAllocations))
      .from(invoiceAllocations)
      .innerJoin(invoices, eq(invoices.id, invoiceAllocations.invoiceId))
      .where(ofPartners(invoices.partner, partners)),
    db
      .select(getTableColumns(refunds))
      .from(refunds)
      .innerJoin(bankEntries, eq(bankEntries.id, refunds.entryId))
      .where(isBooked),
  ]);
  const entryOf = new Map(entries.map((entry) => [entry.id, entry]));
  const billOf = new Map(documents.bills.map((bill) => [bill.id, bill]));
  const accruing = new Set([...wanted].flatMap((key) => /^accru\w+:(\w+:[\d-]+)/.exec(key ?? '')?.[1] ?? []));
  const statements = documents.statements.filter(({ partner, period }) => accruing.has(`${partner}:${period}`));
  const hasWanted = ({ id, credits, changes }: Bill): boolean =>
    [
      `invoice:${id}`,
      ...credits.map((credit) => `invoice:${credit.id}`),
      ...changes.map((change) => `change:${change.id}`),
    ].some((key) => wanted.has(key));
  return [
    ...documents.bills.filter(hasWanted).flatMap(draftBill),
    ...entries.filter(({ id }) => entryKeys(id).some((key) => wanted.has(key))).flatMap(draftEntry),
    ...shares
      .filter((share) => wanted.has(shareKey(share)))
      .map((share) => draftShare(share, billOf.get(share.invoiceId)!, entryOf.get(share.paymentId ?? 0))),
    ...paidBack.map((refund) => draftRefund(refund, entryOf.get(refund.entryId)!, entryOf.get(refund.refundedId)!)),
    ...(await draftAccruals(db, byPartner(documents), statements)),
  ].filter(({ key }) => wanted.has(key));
}

/** Those of these IDs, and those with a posting on one of the items. */
function loadStored(
  db: Db,
  ids: number[],
  items: string[],
): Promise<Pick<typeof journalParts.$inferSelect, 'id' | 'voucher'>[]> {
  const { id, voucher } = journalParts;
  const isOnItem = sql`jsonb_path_query_array(${voucher}, '$.postings[*].item') ?| array(select ${eachOf(items)})`;
  return db
    .select({ id, voucher })
    .from(journalParts)
    .where(sql`${id} = any (${integerArray(ids)}) or ${isOnItem}`);
}

/**
 * Those of some partners' parts that meet a condition on the columns of a `Part`, by day. A value at home depends on
 * what came before on its invoice or payment, so all that is not stored is worked out if any of it is wanted.
 */
export async function loadParts(
  db: Db,
  partners?: VoucherScope['partners'],
  wanted: SQL = sql`true`,
): Promise<{ parts: ValuedPart[]; rates: HomeRates }> {
  const [all, settings] = await Promise.all([
    db.execute<Part & { isWanted: boolean | null }>(sql`
      select key, "storedId", "handOverId", voucher, name, day::text, partner, place::text, ${wanted} as "isWanted"
      from ${partsOf({ ofPartners: ofPartners(sql`partner`, partners) })} part where "storedId" is null or ${wanted}
      order by part.day, part.place, part.voucher, key`),
    loadFinanceSettings(db),
  ]);
  const found = all.some(({ storedId, isWanted }) => storedId === null && isWanted)
    ? all
    : all.filter(({ isWanted }) => isWanted);
  const live = new Set(found.flatMap(({ storedId, key }) => (storedId === null ? key : [])));
  const drafts = new Map((await loadDrafts(db, partners, live)).map((draft) => [draft.key, draft]));
  const items = new Set([...drafts.values()].flatMap(({ postings }) => postings.flatMap(({ item }) => item ?? [])));
  const [rates, stored] = await Promise.all([
    loadHomeRates(db, [...drafts.values()].flatMap(basesOf)),
    loadStored(
      db,
      found.flatMap(({ storedId }) => storedId ?? []),
      [...items],
    ),
  ]);

  const valuer = new Valuer(rates, settings);
  for (const { voucher } of stored) valuer.follow(voucher.postings.filter(({ item = '' }) => items.has(item)));
  const storedOf = new Map(stored.map(({ id, voucher }) => [id, voucher]));
  const parts = found.flatMap(({ isWanted, ...part }): ValuedPart[] => {
    const draft = part.storedId === null ? drafts.get(part.key!)! : undefined;
    const content = draft ? valuer.value(draft, part.day) : storedOf.get(part.storedId!)!;
    if (!isWanted) return [];
    return [
      {
        ...part,
        bases: draft ? basesOf(draft) : [],
        content: { ...content, date: part.day, handOverId: part.handOverId ?? undefined },
      },
    ];
  });
  return { parts, rates };
}

function merged(same: Posting[]): Posting {
  const { item: _item, ...first } = same[0];
  const homes = same.flatMap(({ home }) => home ?? []);
  return {
    ...first,
    amount: sum(same.map(({ amount }) => amount)),
    home: homes.length === same.length ? sum(homes) : undefined,
  };
}

/** By the name of each. A payment and what it paid that day are one voucher. */
export function vouchersOf(parts: ValuedPart[]): Map<string, Voucher> {
  const sideOf = ({ amount, home = '0' }: Posting): number => compare(amount, '0') || compare(home, '0');
  const vouchers = [...groupBy(parts, ({ voucher }) => voucher)].map(([name, same]): [string, Voucher] => {
    const postings = groupsOf(
      same.flatMap(({ content }) => content.postings),
      ({ account }) => account,
    )
      .map(merged)
      .filter(({ amount, home = '0' }) => !isZero(amount) || !isZero(home))
      .sort((a, b) => sideOf(b) - sideOf(a));
    return [name, { ...same[0].content, postings }];
  });
  return new Map(vouchers.filter(([, { postings }]) => postings.length > 0));
}

export interface Journal {
  home: string;
  vouchers: Map<string, Voucher>;
}

/** By date. */
export async function loadJournal(db: Db, { partners, from, to, where }: VoucherScope): Promise<Journal> {
  const wanted = and(
    from ? sql`day >= ${from}::text::date` : undefined,
    to ? sql`day <= ${to}::text::date` : undefined,
    where,
  );
  // One snapshot, or a match made meanwhile could show without its payment.
  const { parts, rates } = await db.transaction((tx) => loadParts(tx, partners, wanted), {
    isolationLevel: 'repeatable read',
  });
  return {
    home: rates.home,
    vouchers: vouchersOf(parts),
  };
}

export async function journal(ctx: Context, range: unknown = {}): Promise<Voucher[]> {
  requireRole(ctx.actor, STAFF);
  return [...(await loadJournal(ctx.db, validate(dayRangeFilter, range))).vouchers.values()];
}

/** What a payment gained or lost in the home currency, against the values at which its invoices were booked. */
export async function exchangeResultOf(ctx: Context, { id, partner }: BankEntry): Promise<Cash | undefined> {
  requireRole(ctx.actor, STAFF);
  if (partner === null) return undefined;
  const { home, vouchers } = await loadJournal(ctx.db, { partners: [partner] });
  const postings = [...vouchers.values()].flatMap(({ entryId, postings }) => (entryId === id ? postings : []));
  const loss = sum(postings.map(({ account, home = '0' }) => (account === 'Exchange gain or loss' ? home : '0')));
  return isZero(loss) ? undefined : { amount: negate(loss), currency: home };
}
