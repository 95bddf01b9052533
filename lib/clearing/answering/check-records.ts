import { and, eq, isNull, not, sql } from 'drizzle-orm';
import { readInBatches } from '@/db/bulk/read-rows';
import { optional } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import { lockPartners } from '@/db/locks';
import { clearingFiles } from '@/db/schema/clearing';
import { partnerVerdicts, recordChecks, SURENESS } from '@/db/schema/partner-verdicts';
import { settingOf } from '@/lib/clearing/causes/find-causes';
import { AS_BILLED, b, joinOwnSession, s, withDetails } from '@/lib/clearing/files/billed-rows';
import { priceListOf } from '@/lib/clearing/files/files';
import { unpackDetails } from '@/lib/clearing/files/pack-details';
import type { PartnerSessions, StatedSession } from '@/lib/clearing/formats/table/read-partner-table';
import { sessionIdsIn } from '@/lib/clearing/receive/known-sessions';
import { findFiles, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import type { Notes } from '@/lib/core/io/reading';
import { groupBy } from '@/lib/core/lists/group-by';
import { counted, grouped } from '@/lib/core/text/wording';
import { dateOf, DAY_SECONDS, epochOf, type Epoch, type Period } from '@/lib/core/time/calendar';
import { joinSegments, matchSessions, type Known, type Match } from '@/lib/usage/accounting/match-sessions';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { loadPricing } from '@/lib/usage/rating/pricing';
import { judgeByRecords, type Judged, type Paired } from './judge-by-records';

/** How long what a check has found is kept. The upload itself goes as soon as it is read. */
export const CHECK_KEPT_DAYS = 14;

const STORED_AT_ONCE = 2000;

export interface IncomingRecords {
  name: string;
  /** One bill of ours, or a month of them. */
  scope: { fileId?: number; period?: Period };
  content: PartnerSessions;
  notes: Notes;
}

/** The standing bills of ours that a check is for, the oldest first. */
export async function billsInScope(
  ctx: Context,
  { fileId, period = '' }: IncomingRecords['scope'],
): Promise<VisibleFile[]> {
  requireRole(ctx.actor, ['partner']);
  const { id, flow, role, isTest, replacedBy } = clearingFiles;
  const chosen = fileId ? eq(id, fileId) : and(eq(clearingFiles.period, period), not(isTest), isNull(replacedBy));
  return findFiles(ctx, and(chosen, eq(flow, 'sent'), eq(role, 'bill')));
}

/** Holds our bills against the partner's own records, and drafts its answers. Says what it found. */
export async function checkRecords(ctx: Context, { name, scope, content, notes }: IncomingRecords): Promise<string> {
  const bills = (await billsInScope(ctx, scope)).filter((bill) => bill.sessions > 0 && !bill.archived && !bill.erased);
  if (bills.length === 0) throw new Refusal('There is no bill with sessions to check.');
  if (bills.reduce((total, bill) => total + bill.sessions, 0) > LIMITS.smallTableRows)
    throw new Refusal(`One check takes at most ${counted(LIMITS.smallTableRows, 'billed session')}.`);

  return inTransaction(ctx, async (tx) => {
    const { partner } = bills[0];
    const billed = await loadBilled(tx.db, bills);
    const known = [
      ...new Map([...billed.values()].flat().map((each) => [each.known.multiSessionId, each.known])).values(),
    ];
    const span = { first: Infinity, last: -Infinity };
    const isRelevant = relevanceTo(known);
    const records = await content.read({
      wanted(record) {
        span.first = Math.min(span.first, record.time);
        span.last = Math.max(span.last, record.time);
        return isRelevant(record);
      },
    });
    const homeOf = pair(records, known);
    if (homeOf.size === 0 && !bills.some((bill) => reaches(span, bill)))
      throw new Refusal('These records hold none of the billed sessions, and are of other days. Is it the right file?');

    const { self, operators } = await loadDirectory(tx.db);
    const names = { biller: self.name, checker: operators.get(partner)?.name ?? partner };
    const pricing = await loadPricing(tx.db, partner);
    const results = new Map<VisibleFile, Judged>();
    for (const bill of bills) {
      const pairs = billed.get(bill.id)!.map((each) => ({ ...each, home: homeOf.get(each.billed.multiSessionId) }));
      if (!reaches(span, bill) && pairs.every(({ home }) => !home)) continue;
      const setting = (await settingOf(tx.db, bill, names))!;
      results.set(bill, judgeByRecords(bill, pairs, await priceListOf(pricing, bill), setting));
    }
    if (results.size < bills.length)
      notes.add(
        `Your records do not reach ${counted(bills.length - results.size, 'bill')}, which the check leaves alone`,
      );

    await lockPartners(tx.db, [partner]);
    for (const [bill, judged] of results) await store(tx, bill, name, judged);
    return describe([...results.values()]);
  });
}

type Billed = Omit<Paired, 'home'> & { known: Known };

/** Our own record tells only the session IDs of a handover's segments, which the partner's records have too. */
async function loadBilled(tx: Tx, bills: VisibleFile[]): Promise<Map<number, Billed[]>> {
  const selection = {
    fields: AS_BILLED,
    details: b.details,
    recordNumber: b.recordNumber,
    own: optional({ records: s.records }),
  };
  const byFile = new Map<number, Billed[]>();
  for (const bill of bills) {
    const from = sql`from billed_sessions b ${joinOwnSession(sql`b.multi_session_id`, bill)}
      where b.file_id = ${bill.id} order by b.record_number`;
    const all: Billed[] = [];
    for await (const rows of readInBatches(tx, selection, from)) {
      for (const { fields, details, recordNumber, own } of rows) {
        const known = { ...fields, otherSessionIds: sessionIdsIn(own?.records) };
        all.push({ recordNumber, known, billed: withDetails(fields, unpackDetails(details)) });
      }
    }
    byFile.set(bill.id, all);
  }
  return byFile;
}

/** Most of a partner's accounting is of its own network, and is never held. */
function relevanceTo(known: Known[]): (record: AccountingRecord) => boolean {
  const keys = new Set<string | undefined>();
  for (const { multiSessionId, sessionId, otherSessionIds = [], username, subscriber, mac } of known)
    for (const key of [multiSessionId, sessionId, ...otherSessionIds, username, subscriber, mac])
      if (key) keys.add(key.toLowerCase());
  return ({ multiSessionId, sessionId, username, cui, mac }) =>
    [multiSessionId, sessionId, username, cui, mac].some((key) => keys.has(key?.toLowerCase()));
}

/** The partner's record of each billed session that it has one of, by Multi-Session ID. */
function pair(records: StatedSession[], known: Known[]): Map<string, NonNullable<Paired['home']>> {
  const billedIds = new Set(known.map(({ multiSessionId }) => multiSessionId));
  const named = new Set(records.map(({ multiSessionId }) => multiSessionId));
  const loose = records.filter(({ multiSessionId }) => !billedIds.has(multiSessionId));
  const matches = matchSessions(
    loose,
    known.filter(({ multiSessionId }) => !named.has(multiSessionId)),
  );
  const found = records.flatMap((record) => {
    const { multiSessionId } = record;
    const match: Match | undefined = billedIds.has(multiSessionId)
      ? { multiSessionId, sureness: 'certain' }
      : matches.get(record);
    return match ? { record, ...match } : [];
  });
  return new Map(
    [...groupBy(found, ({ multiSessionId }) => multiSessionId)].map(([multiSessionId, parts]) => {
      // A row that stands twice in an export is one segment.
      const segments = new Map(parts.map(({ record }) => [`${record.sessionId} ${record.endTime}`, record]));
      const sureness = SURENESS.findLast((level) => parts.some((part) => part.sureness === level))!;
      return [multiSessionId, { session: { ...joinSegments([...segments.values()]), multiSessionId }, sureness }];
    }),
  );
}

function reaches({ first, last }: { first: Epoch; last: Epoch }, { header }: VisibleFile): boolean {
  return first <= (header?.latestSession ?? Infinity) && (header?.earliestSession ?? -Infinity) <= last;
}

/** In place of the bill's earlier check. What a person decided stays decided. */
async function store(
  tx: TxContext,
  { id: fileId }: VisibleFile,
  source: string,
  { verdicts, matches, causes }: Judged,
): Promise<void> {
  const check = { source, matches, causes, expiresAt: dateOf(epochOf(tx.now()) + CHECK_KEPT_DAYS * DAY_SECONDS) };
  await tx.db
    .insert(recordChecks)
    .values({ fileId, ...check })
    .onConflictDoUpdate({ target: recordChecks.fileId, set: check });
  const ofFile = eq(partnerVerdicts.fileId, fileId);
  await tx.db.delete(partnerVerdicts).where(and(ofFile, not(partnerVerdicts.manual)));
  await tx.db.update(partnerVerdicts).set({ homeSession: null, sureness: null, cause: null }).where(ofFile);
  for (let at = 0; at < verdicts.length; at += STORED_AT_ONCE) {
    await tx.db
      .insert(partnerVerdicts)
      .values(verdicts.slice(at, at + STORED_AT_ONCE))
      .onConflictDoUpdate({
        target: [partnerVerdicts.fileId, partnerVerdicts.recordNumber],
        set: { homeSession: sql`excluded.home_session`, sureness: sql`excluded.sureness`, cause: sql`excluded.cause` },
      });
  }
  await tx.db.delete(partnerVerdicts).where(and(ofFile, not(partnerVerdicts.rejects), isNull(partnerVerdicts.cause)));
}

function describe(results: Judged[]): string {
  const total = (count: (judged: Judged) => number): number => results.reduce((all, judged) => all + count(judged), 0);
  const billed = total(({ matches }) => Object.values(matches).reduce((a, c) => a + c));
  const differing = total(({ verdicts }) => verdicts.filter(({ rejects }) => rejects).length);
  const checked = `Checked ${counted(billed, 'session')} in ${counted(results.length, 'bill')}.`;
  return `${checked} ${differing === 0 ? 'None is billed above your records.' : `Your records speak against ${grouped(differing)}.`}`;
}
