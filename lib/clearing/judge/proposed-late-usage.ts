import { sql, type SQL } from 'drizzle-orm';
import { readInBatches } from '@/db/bulk/read-rows';
import { asBoolean, asText, optional, pick, type RowOf } from '@/db/bulk/selection';
import type { Db, Tx } from '@/db/client';
import { lateUsage, postedUsage } from '@/db/schema/sessions';
import { loadSignedDeals } from '@/lib/contracts/agreements/signed-deals';
import { hasSubscriberFees } from '@/lib/contracts/agreements/terms/contract';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Decimal } from '@/lib/core/money/decimal';
import { fromMicros, toMicros, type Micros } from '@/lib/core/money/micros';
import { FACT_KEYS } from '@/lib/usage/rating/choose-plan';
import { loadPricing, type Price, type PriceList, type Pricing } from '@/lib/usage/rating/pricing';
import type { Usage } from '@/lib/usage/rating/rate-session';
import type { Period } from '@/lib/core/time/calendar';
import type { ClearingFile } from '@/db/schema/clearing';
import { integerArray } from '@/db/sql-lists';
import { b, d, s } from '@/lib/clearing/files/billed-rows';
import { loadFile, priceListOf } from '@/lib/clearing/files/files';

// A bill that was sent stands. Where our record of one of its sessions has since grown, shrunk or gone, the session is
// marked, and the difference is proposed to finance, less what was posted for it before.

/** The change of one session, or of all that a bill has if they are many. */
export interface LateUsage {
  /** That of its first mark. */
  id: number;
  partner: string;
  fileId: number;
  fileName: string;
  period: Period;
  currency: string;
  sessions: number;
  /** Null for all the sessions of a bill. */
  multiSessionId: string | null;
  /** Below zero where too much was billed. */
  charge: Decimal;
  tax: Decimal;
  bytes: string;
}

export interface Amounts {
  charge: Micros;
  tax: Micros;
  bytes: bigint;
}

export interface MarkedSession {
  id: number;
  partner: string;
  multiSessionId: string;
  /** Undefined only while the session is in no bill that could be owed. */
  file: ClearingFile | undefined;
  /** What is still to be posted. Undefined when that is nothing. */
  due: Amounts | undefined;
  /** A dispute or a missing rate may yet change that. */
  isPending: boolean;
}

const MOST_LISTED_PER_BILL = 10;
const NOTHING: Amounts = { charge: 0n, tax: 0n, bytes: 0n };

const IS_OWED = sql`case when d.outcome is null or d.outcome = 'accepted' then f.replaced_by is null
  else d.outcome in ('upheld', 'settled') end`;
const MARKED = {
  ...pick(lateUsage, ['id', 'partner', 'multiSessionId']),
  own: optional(pick(s, ['upload', 'download', 'duration', 'startTime', ...FACT_KEYS])),
  billed: optional(pick(b, ['fileId', 'upload', 'download', 'duration', 'startTime', 'charge', 'tax', ...FACT_KEYS])),
  settled: optional(pick(d, ['settledCharge', 'settledTax'])),
  posted: optional(pick(postedUsage, ['fileId', 'charge', 'tax', 'bytes'])),
  isOwed: asBoolean(sql`coalesce(b.is_owed, false)`),
  outcome: asText<string | undefined>(sql`d.outcome`),
};
type Marked = RowOf<typeof MARKED>;

const marks = (among: SQL): SQL => sql`
  from (select * from late_usage where status = 'proposed' and ${among} order by id offset 0) late_usage
  cross join lateral (select late_usage.multi_session_id collate "C" as id, late_usage.partner collate "C" as partner) mark
  left join lateral (select * from sessions where multi_session_id = mark.id offset 0) s
    on s.partner = mark.partner and s.direction = 'inbound'
  left join lateral (select * from posted_usage where multi_session_id = mark.id and partner = mark.partner offset 0) posted_usage on true
  left join lateral (
    select b.*, d.outcome, d.settled_charge, d.settled_tax, ${IS_OWED} as is_owed
    from (select * from billed_sessions where multi_session_id = mark.id and partner = mark.partner offset 0) b
    join lateral (select flow, is_test, replaced_by from clearing_files where id = b.file_id offset 0) f on f.flow = 'sent' and not f.is_test
    left join lateral (select * from differences where file_id = b.file_id and record_number = b.record_number offset 0) d on true
    order by is_owed desc, d.outcome in ('open', 'awaited') desc nulls last, b.file_id desc limit 1) b on true
  cross join lateral (select b.outcome, b.settled_charge, b.settled_tax) d
  order by late_usage.id`;

/** The marked sessions, in batches, each priced as in the file that bills it. */
export async function* markedSessions(db: Tx, among: SQL = sql`true`): AsyncGenerator<MarkedSession[]> {
  let pricing: Pricing | undefined;
  let inDeals: Set<string> | undefined;
  const bills = new Map<number, { file: ClearingFile; prices: PriceList }>();
  for await (const rows of readInBatches(db, MARKED, marks(among))) {
    pricing ??= await loadPricing(db);
    inDeals ??= new Set((await loadSignedDeals(db)).flatMap(({ terms }) => terms.partners));
    const batch: MarkedSession[] = [];
    for (const row of rows) {
      const fileId = row.isOwed ? row.billed!.fileId : row.posted?.fileId;
      if (fileId && !bills.has(fileId)) {
        const file = await loadFile(db, fileId);
        bills.set(fileId, { file, prices: await priceListOf(pricing, file) });
      }
      const { file, prices } = bills.get(fileId ?? 0) ?? {};
      const price = row.billed && prices?.at((row.own ?? row.billed).startTime);
      const { id, partner, multiSessionId } = row;
      const waitsForRate = row.isOwed && price !== undefined && !price.rater;
      const isPending = waitsForRate || row.outcome === 'open' || row.outcome === 'awaited';
      batch.push({
        id,
        partner,
        multiSessionId,
        file,
        isPending,
        due: file && !waitsForRate ? dueOn(row, price, inDeals.has(partner)) : undefined,
      });
    }
    yield batch;
  }
}

function dueOn(row: Marked, price: Price | undefined, isInDeal: boolean): Amounts | undefined {
  const posted = row.posted
    ? { charge: toMicros(row.posted.charge), tax: toMicros(row.posted.tax), bytes: BigInt(row.posted.bytes) }
    : NOTHING;
  const due = less(rightAdjustment(row, price, posted), posted);
  const { inbound, outbound } = price?.terms ?? {};
  const volumeCounts = isInDeal || hasSubscriberFees(inbound) || inbound?.monthly?.volume || outbound?.monthly?.volume;
  return due.charge !== 0n || due.tax !== 0n || (volumeCounts && due.bytes !== 0n) ? due : undefined;
}

function rightAdjustment({ own, billed, settled, isOwed }: Marked, price: Price | undefined, posted: Amounts): Amounts {
  // A refund needs something to be owed. Late usage stays owed, since a revision leaves it out.
  if (!billed || !isOwed) return posted.charge < 0n || !own ? NOTHING : posted;
  const bytes = BigInt(billed.upload + billed.download);
  const rater = price?.rater;
  if (settled || !rater) {
    if (own) return posted.charge < 0n ? NOTHING : posted;
    const [charge, tax] = [settled?.settledCharge ?? billed.charge, settled?.settledTax ?? billed.tax].map(toMicros);
    return less(NOTHING, { charge, tax, bytes });
  }
  // Both are rated now, so that a backdated amendment, which has its own adjustment, is not counted here too.
  const rated = (usage: Usage): Amounts => {
    const charge = rater.chargeOn(usage, own ?? billed);
    return { charge, tax: rater.taxOn(charge), bytes: BigInt(usage.upload + usage.download) };
  };
  return less(own ? rated(own) : NOTHING, rated(billed));
}

const plus = (a: Amounts, b: Amounts): Amounts => ({
  charge: a.charge + b.charge,
  tax: a.tax + b.tax,
  bytes: a.bytes + b.bytes,
});

const less = (a: Amounts, b: Amounts): Amounts => ({
  charge: a.charge - b.charge,
  tax: a.tax - b.tax,
  bytes: a.bytes - b.bytes,
});

export const isOneOf = (marks: { id: number }[]): SQL => sql`id = any(${integerArray(marks.map(({ id }) => id))})`;

export async function proposedLateUsage(ctx: Context): Promise<LateUsage[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db.transaction(gatherProposals);
}

async function gatherProposals(tx: Tx): Promise<LateUsage[]> {
  const byBill = new Map<ClearingFile, { first: MarkedSession[]; sessions: number; sum: Amounts }>();
  for await (const batch of markedSessions(tx)) {
    for (const session of batch) {
      if (!session.due) continue;
      const bill = byBill.get(session.file!) ?? { first: [], sessions: 0, sum: NOTHING };
      byBill.set(session.file!, bill);
      if (++bill.sessions <= MOST_LISTED_PER_BILL) bill.first.push(session);
      bill.sum = plus(bill.sum, session.due);
    }
  }
  const proposals = [...byBill].flatMap(([file, { first, sessions, sum }]) =>
    sessions > first.length
      ? { ...proposal(file, first[0], sum), sessions, multiSessionId: null }
      : first.map((session) => proposal(file, session, session.due!)),
  );
  return proposals.sort((a, b) => a.id - b.id);
}

function proposal(file: ClearingFile, { id, partner, multiSessionId }: MarkedSession, due: Amounts): LateUsage {
  const [charge, tax] = [due.charge, due.tax].map((micros) => fromMicros(micros, file.decimalPlaces ?? 2));
  const bill = { fileId: file.id, fileName: file.name, period: file.period!, currency: file.currency! };
  return { id, partner, ...bill, sessions: 1, multiSessionId, charge, tax, bytes: String(due.bytes) };
}

/** Of a mark: whether anything but its session can change what it comes to. */
export const RESTS_ON_VERDICTS = sql`(exists (select from posted_usage p
    where p.multi_session_id = late_usage.multi_session_id collate "C" offset 0)
  or multi_session_id in (select d.multi_session_id collate "default" from clearing_files f join differences d on d.file_id = f.id
    where f.flow = 'sent' and not f.archived))`;

/** Drops the marks that come to nothing, so that nobody is asked about them. The transaction holds those partners' locks. */
export async function dropIdleMarks(tx: Tx, partners: string[], among: SQL = sql`true`): Promise<void> {
  if (partners.length === 0) return;
  for await (const batch of markedSessions(tx, sql`partner in ${partners} and ${among}`)) {
    const idle = batch.filter(({ due, isPending }) => !due && !isPending);
    if (idle.length === 0) continue;
    await tx.delete(lateUsage).where(isOneOf(idle));
    // What was posted follows its session into a revision.
    const bills = idle.map(({ partner, multiSessionId, file }) => [multiSessionId, partner, file?.id]);
    await tx.execute(sql`update posted_usage set file_id = (bill->>2)::int
      from json_array_elements(${JSON.stringify(bills)}::text::json) bill
      where (multi_session_id, partner) = (bill->>0, bill->>1) and file_id <> (bill->>2)::int`);
  }
}

/** Without pricing anything: the marked sessions, but for those that only wait for a dispute to end. */
export async function countProposed(db: Db): Promise<number> {
  const [{ count }] = await db.execute<{ count: number }>(sql`
    select count(*)::int from late_usage l where status = 'proposed' and (
      (partner, multi_session_id) not in (
        select f.partner, d.multi_session_id collate "default" from clearing_files f join differences d on d.file_id = f.id
        where f.flow = 'sent' and f.disputed_sessions > 0 and d.outcome = 'open')
      or exists (select from posted_usage p
        where p.multi_session_id = l.multi_session_id collate "C" and p.partner = l.partner collate "C" and p.charge < 0))`);
  return count;
}
