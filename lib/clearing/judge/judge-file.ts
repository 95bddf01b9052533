import { and, eq, not, sql, type SQL } from 'drizzle-orm';
import { withHashJoins } from '@/db/bulk/hash-joins';
import { rowLayout, type RowFor } from '@/db/bulk/row-layout';
import { deriveRows } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import { differences, type ClearingFile } from '@/db/schema/clearing';
import { eachOf } from '@/db/sql-lists';
import { notePlans } from '@/lib/clearing/files/plan-sums';
import { groupBy } from '@/lib/core/lists/group-by';
import { fromMicros } from '@/lib/core/money/micros';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { usePeg } from '@/lib/contracts/rates/peg';
import { describeMissingRate, type Price, type PriceList, type Pricing } from '@/lib/usage/rating/pricing';
import { joinOwnSession } from '@/lib/clearing/files/billed-rows';
import { doubtfulSessions } from './doubtful-sessions';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { priceListOf, updateFile } from '@/lib/clearing/files/files';
import { judgeSession, type Verdict } from './judge-session';
import { caseSelection, toCase, type CaseRow, type Twin } from './session-cases';

// prettier-ignore
const VERDICT_COLUMNS = [
  'fileId', 'recordNumber', 'multiSessionId', 'code', 'outcome', 'detail', 'subscriber', 'nas',
  'upload', 'download', 'charge', 'tax', 'expected',
] as const;
type Difference = RowFor<typeof differences, (typeof VERDICT_COLUMNS)[number]>;

/**
 * Gives a received bill its verdicts, or only the sessions with those IDs, and keeps the verdicts given by hand.
 * Returns the files that bill some of the same sessions. The transaction holds the partner's lock.
 */
export async function judgeFile(
  tx: Tx,
  pricing: Pricing,
  file: ClearingFile,
  onlyIds?: string[],
): Promise<Set<number>> {
  const prices = await priceListOf(pricing, file);
  const ids = file.status === 'taken' ? onlyIds : undefined;
  const bars = groupBy(await loadBarred(tx), (bar) => bar.subscriber);
  const doubtful = ids ? undefined : await doubtfulSessions(tx, file, prices, [...bars.keys()]);
  const chosen = ids ? rowsById(file, ids) : sql`(select * from billed_sessions where file_id = ${file.id})`;
  const candidates = doubtful ?? {
    from: sql`from ${chosen} b ${joinOwnSession(sql`b.multi_session_id`, file)}`,
    nearbyOnly: false,
  };
  if (file.byCode.length > 0)
    await forgetVerdicts(tx, file, ids && sql`record_number = any(array(select record_number from ${chosen} b))`);
  const byHand = await recordsJudgedByHand(tx, file);
  const twinFiles = new Set<number>();
  let waitsFor: Price | undefined;

  const cases = { selection: caseSelection(file, candidates, bars, prices.hasPlans), from: candidates.from };
  const judge = (): Promise<void> =>
    deriveRows(tx, { ...cases, into: rowLayout(differences, VERDICT_COLUMNS) }, (row) => {
      const { twins = [] } = row;
      for (const twin of twins) twinFiles.add(twin.fileId);
      if (byHand.has(row.recordNumber)) return undefined;
      const verdict = keepHandReject(judgeSession(toCase(file, row, bars), prices), twins);
      if (verdict && 'waitsFor' in verdict) waitsFor = verdict.waitsFor;
      else if (verdict && !waitsFor) return toDifference(file, row, twins, verdict);
    });
  await (doubtful ? withHashJoins(tx, judge) : judge());
  if (waitsFor) await forgetVerdicts(tx, file);
  await updateFile(tx, file.id, {
    status: waitsFor ? 'waiting' : 'taken',
    waitingFor: waitsFor ? describeMissingRate(waitsFor.pegQuery) : null,
    peggedRate: headerPrice(file, prices)?.peg?.rate ?? null,
  });
  if (prices.hasPlans) await notePlans(tx, file, prices, chosen);
  await refreshFileSums(tx, file.id);
  return twinFiles;
}

async function forgetVerdicts(tx: Tx, file: ClearingFile, among?: SQL): Promise<void> {
  await tx.delete(differences).where(and(eq(differences.fileId, file.id), not(differences.manual), among));
}

async function recordsJudgedByHand(tx: Tx, file: ClearingFile): Promise<Set<number>> {
  const manual = await tx
    .select({ recordNumber: differences.recordNumber })
    .from(differences)
    .where(and(eq(differences.fileId, file.id), differences.manual));
  return new Set(manual.map((row) => row.recordNumber));
}

/** Our records cannot tell whether what a person objected to is mended, so only a person accepts that session. */
function keepHandReject(verdict: ReturnType<typeof judgeSession>, twins: Twin[]): ReturnType<typeof judgeSession> {
  if (twins.length === 0 || (verdict && ('waitsFor' in verdict || verdict.code !== 'UNDER_BILLED'))) return verdict;
  const [latest] = twins.filter(({ byHand }) => byHand).sort((a, b) => b.fileId - a.fileId);
  if (!latest?.byHand) return verdict;
  const { code, outcome, detail } = latest.byHand;
  // A duplicate is none once its twin has gone.
  if (outcome === 'accepted' || code === 'DUPLICATE_SESSION') return verdict;
  return {
    code: code === 'QUERIED' ? 'NOT_AUTHORIZED' : code,
    detail: `As in ${latest.name}: ${detail}`,
    expected: 0n,
  };
}

/** Once an answer is released, the rate behind it must never change. */
export async function freezeRateOf(tx: Tx, pricing: Pricing, file: ClearingFile): Promise<void> {
  const price = headerPrice(file, await priceListOf(pricing, file));
  if (price && !file.isTest && file.sessions > 0) await usePeg(tx, price.pegQuery);
}

function headerPrice(file: ClearingFile, { prices }: PriceList): Price | undefined {
  return prices.findLast(({ terms }) => terms.effectiveFrom.slice(0, 7) <= (file.period ?? '')) ?? prices[0];
}

function rowsById(file: ClearingFile, ids: string[]): SQL {
  return sql`(select found.* from ${eachOf(ids)} id, lateral (
    select * from (select * from billed_sessions where multi_session_id = id offset 0) any_file where file_id = ${file.id}) found)`;
}

function toDifference(
  file: ClearingFile,
  row: CaseRow,
  twins: Twin[],
  { code, detail, expected }: Verdict,
): Difference {
  const carried = twins.some((twin) => twin.carried) && !twins.some((twin) => twin.fileId === file.id && twin.counts);
  return {
    fileId: file.id,
    recordNumber: row.recordNumber,
    multiSessionId: row.multiSessionId,
    code,
    outcome: carried ? 'carried' : code === 'UNDER_BILLED' ? 'accepted' : 'open',
    detail: carried ? 'Already upheld or settled in the file that this one revises.' : detail,
    subscriber: row.subscriber,
    nas: row.nas,
    upload: row.upload,
    download: row.download,
    charge: row.charge,
    tax: row.tax,
    expected: fromMicros(expected, file.decimalPlaces ?? 2),
  };
}
