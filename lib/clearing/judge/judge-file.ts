import { and, eq, sql, type SQL } from 'drizzle-orm';
import { withHashJoins } from '@/db/bulk/hash-joins';
import { deriveRows } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import { differences, type ClearingFile } from '@/db/schema/clearing';
import { eachOf } from '@/db/sql-lists';
import { notePlans } from '@/lib/clearing/files/plan-sums';
import { groupBy } from '@/lib/core/lists/group-by';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { usePeg } from '@/lib/contracts/rates/peg';
import { describeMissingRate, type Price, type PriceList, type Pricing } from '@/lib/usage/rating/pricing';
import { joinOwnSession } from '@/lib/clearing/files/billed-rows';
import { doubtfulSessions } from './doubtful-sessions';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { priceListOf, updateFile } from '@/lib/clearing/files/files';
import { linkAndJudgeCalls } from './judge-calls';
import { judgeSession } from './judge-session';
import { caseSelection, toCase, type Twin } from './session-cases';
import { forgetVerdicts, toDifference, VERDICT_ROWS, type Judgement } from './verdict-rows';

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
  const ids = file.status === 'taken' && !file.byCall ? onlyIds : undefined;
  const chosen = ids ? rowsById(file, ids) : sql`(select * from billed_sessions where file_id = ${file.id})`;
  const { twinFiles, waitsFor } = file.byCall
    ? await linkAndJudgeCalls(tx, pricing, file)
    : await judgeSessions(tx, prices, file, chosen, ids !== undefined);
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

async function judgeSessions(
  tx: Tx,
  prices: PriceList,
  file: ClearingFile,
  chosen: SQL,
  isPart: boolean,
): Promise<Judgement> {
  const bars = groupBy(await loadBarred(tx), (bar) => bar.subscriber);
  const doubtful = isPart ? undefined : await doubtfulSessions(tx, file, prices, [...bars.keys()]);
  const candidates = doubtful ?? {
    from: sql`from ${chosen} b ${joinOwnSession(sql`b.multi_session_id`, file)}`,
    nearbyOnly: false,
  };
  if (file.byCode.length > 0)
    await forgetVerdicts(
      tx,
      file,
      isPart ? sql`record_number = any(array(select record_number from ${chosen} b))` : undefined,
    );
  const byHand = await recordsJudgedByHand(tx, file);
  const twinFiles = new Set<number>();
  let waitsFor: Price | undefined;

  const cases = { selection: caseSelection(file, candidates, bars, prices.hasPlans), from: candidates.from };
  const judge = (): Promise<void> =>
    deriveRows(tx, { ...cases, into: VERDICT_ROWS }, (row) => {
      const { twins = [] } = row;
      for (const twin of twins) twinFiles.add(twin.fileId);
      if (byHand.has(row.recordNumber)) return undefined;
      const verdict = keepHandReject(judgeSession(toCase(file, row, bars), prices), twins);
      if (verdict && 'waitsFor' in verdict) waitsFor = verdict.waitsFor;
      else if (verdict && !waitsFor) return toDifference(file, row, twins, verdict);
    });
  await (doubtful ? withHashJoins(tx, judge) : judge());
  return { twinFiles, waitsFor };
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
