import { createHash } from 'node:crypto';
import { and, eq, isNotNull, isNull, sql } from 'drizzle-orm';
import { readRows } from '@/db/bulk/read-rows';
import { pick } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import { lockPartners } from '@/db/locks';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { eachOf } from '@/db/sql-lists';
import { asBilled, b } from '@/lib/clearing/files/billed-rows';
import type { BilledSession, Received } from '@/lib/clearing/files/documents';
import { loadFile } from '@/lib/clearing/files/files';
import { taxOf } from '@/lib/clearing/files/totals';
import type { PartnerSessions, StatedSession } from '@/lib/clearing/formats/table/read-partner-table';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { inTransaction, MANAGERS, maySee, requireRole, type Context } from '@/lib/core/auth/actor';
import { Forbidden, Refusal } from '@/lib/core/errors/refusal';
import type { Notes } from '@/lib/core/io/reading';
import { allocate, type Decimal } from '@/lib/core/money/decimal';
import { fromMicros, toMicros } from '@/lib/core/money/micros';
import { counted } from '@/lib/core/text/wording';
import { DAY_SECONDS, dayOf, dayOfEpoch, periodOf, startOfDay, type Day } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import type { Origin } from '@/lib/usage/accounting/attribute';
import { homeRealmOf } from '@/lib/usage/accounting/nai';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { whoIsWho } from '@/lib/usage/accounting/who-is-who';
import { isFullyAccepted } from './check-envelope';
import { withOurFacts, withOurIds } from './known-sessions';
import { loadBillBasis, makeBill, type BillBasis } from './make-bill';
import { findRepeat } from './receive-charge-file';

export interface IncomingTable {
  partner: string;
  day: Day;
  content: PartnerSessions;
  notes: Notes;
  /** Null when the table is only being checked. */
  storeOriginal: () => Promise<number | null>;
}

export interface ReceivedTable extends Received {
  /** As they are billed. */
  sessions: BilledSession[];
}

/** Takes a partner's table of sessions, or its raw accounting, as its bill for a day. */
export async function receiveTable(ctx: Context, incoming: IncomingTable): Promise<ReceivedTable> {
  requireRole(ctx.actor, [...MANAGERS, 'partner']);
  const { partner, day, content, notes } = incoming;
  if (!maySee(ctx.actor, partner)) throw new Forbidden('You can send only your own bills.');
  const directory = await loadDirectory(ctx.db);
  const { self, operators } = directory;
  if (partner === self.wriCode || !operators.has(partner)) throw new Refusal(`${partner} is not a partner.`);
  if (day > dayOf(ctx.now())) throw new Refusal(`${dateName(day)} has not begun in GMT, so it cannot be billed.`);

  // Read before the lock is taken, since that is most of the work.
  const { price: money } = await loadBillBasis(ctx.db, partner, day);
  const read = await content.read({ money, wanted: content.isAccounting ? mayBeOurs(directory) : undefined });
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    const basis = await loadBillBasis(tx.db, partner, day);
    const all = await withOurIds(tx.db, partner, content.isAccounting ? read.filter(isOurSubscriber(directory)) : read);
    const stated = content.isAccounting ? endedBy(all, day, notes) : all;
    if (stated.length === 0) {
      const whose = `of a subscriber of ${self.name} that ended by ${dateName(day)}`;
      throw new Refusal(`The file holds no session${content.isAccounting ? ` ${whose}` : 's'}.`);
    }
    if (stated.some(({ endTime }) => periodOf(dayOfEpoch(endTime)) > periodOf(day)))
      notes.add(`Some sessions ended after ${monthName(periodOf(day))}, and are settled in it all the same`);

    const digest = digestOf(stated);
    const repeat = await findRepeat(tx, partner, '', digest);
    if (repeat) return repeated(repeat, `We already have this table, as ${repeat.name} for ${dateName(repeat.day!)}.`);
    const earlier = await findCorrected(tx.db, partner, day, stated);
    if (earlier && isFullyAccepted(earlier.file) && !content.isAccounting) {
      throw new Refusal(
        `${earlier.file.name} for ${dateName(day)} was accepted in full, so it cannot be corrected. Send further sessions in a table of their own.`,
      );
    }
    const revisionOf = earlier && !isFullyAccepted(earlier.file) ? earlier.file : undefined;
    const due = content.isAccounting
      ? await notBilledYet(tx.db, partner, stated, revisionOf, notes)
      : { sessions: stated };
    if (due.billedIn && due.sessions.length === 0)
      return repeated({ id: due.billedIn, partner }, 'Every session in it is billed already.');

    const told = basis.prices.hasPlans ? await withOurFacts(tx.db, partner, due.sessions) : due.sessions;
    const sessions = told.map((session) => priced(session, basis));
    // Accounting can hold passwords, and other people's sessions.
    const originalId = content.isAccounting ? null : await incoming.storeOriginal();
    const received = await makeBill(tx, { basis, sessions, revisionOf, made: { origin: 'table', digest, originalId } });
    const leftOut = revisionOf ? earlier!.leftOut : 0;
    if (leftOut > 0)
      notes.add(
        `It leaves out ${counted(leftOut, 'session')} of the bill that it replaces, and so withdraws that much`,
      );
    const { name } = await loadFile(tx.db, received.fileId);
    return { ...received, sessions, message: `${name} for ${dateName(day)}. ${received.message}` };
  });
}

function repeated({ id, partner }: Pick<ClearingFile, 'id' | 'partner'>, message: string): ReceivedTable {
  return { outcome: 'repeat', fileId: id, partner, sessions: [], message: `${message} Nothing changed.` };
}

/** A record of a later segment may lack the user's name, so one without a realm stays until its session is built. */
function mayBeOurs(directory: Directory): (record: AccountingRecord) => boolean {
  const isOurs = isOurSubscriber(directory);
  return (record) => !homeRealmOf(record.username) || isOurs(record);
}

function isOurSubscriber(directory: Directory): (origin: Origin) => boolean {
  const who = whoIsWho(directory);
  return (origin) => {
    const home = who.home(origin);
    return home !== 'epc' && home.owner === directory.self.wriCode;
  };
}

function endedBy(sessions: StatedSession[], day: Day, notes: Notes): StatedSession[] {
  const ended = sessions.filter(({ endTime }) => endTime < startOfDay(day) + DAY_SECONDS);
  if (ended.length < sessions.length)
    notes.add(`Left out ${counted(sessions.length - ended.length, 'session')} that ended after ${dateName(day)}`);
  return ended;
}

/** The same for every order and spelling of the same rows. */
function digestOf(sessions: StatedSession[]): string {
  const hash = createHash('sha256');
  const byEnd = (x: StatedSession, y: StatedSession): number =>
    x.endTime - y.endTime || Number(x.multiSessionId > y.multiSessionId) - Number(x.multiSessionId < y.multiSessionId);
  for (const each of sessions.toSorted(byEnd)) {
    const names = [each.multiSessionId, each.sessionId, each.username, each.subscriber, each.mac];
    hash.update(
      JSON.stringify([names, each.endTime, each.duration, each.upload, each.download, each.charge, each.tax]),
    );
  }
  return hash.digest('hex');
}

/** The bill that a table corrects: one of the same day, made here, with some of the same sessions. */
async function findCorrected(
  tx: Tx,
  partner: string,
  day: Day,
  stated: StatedSession[],
): Promise<{ file: ClearingFile; leftOut: number } | undefined> {
  const { id, origin, role, replacedBy } = clearingFiles;
  const isOfDay = and(eq(clearingFiles.partner, partner), eq(clearingFiles.day, day), eq(role, 'bill'));
  const standing = await tx
    .select()
    .from(clearingFiles)
    .where(and(isOfDay, isNotNull(origin), isNull(replacedBy)))
    .orderBy(id);
  const ids = new Set(standing.length > 0 ? stated.map(({ multiSessionId }) => multiSessionId) : []);
  const sharing = [];
  for (const file of standing) {
    const billed = await readRows(
      tx,
      pick(b, ['multiSessionId']),
      sql`from billed_sessions b where file_id = ${file.id}`,
    );
    const shared = billed.filter(({ multiSessionId }) => ids.has(multiSessionId)).length;
    if (shared > 0) sharing.push({ file, shared, leftOut: billed.length - shared });
  }
  return sharing.sort((x, y) => y.shared - x.shared)[0];
}

/** A dump of a radacct table holds yesterday's sessions too, and does not mean to bill them again. */
async function notBilledYet(
  tx: Tx,
  partner: string,
  stated: StatedSession[],
  revisionOf: ClearingFile | undefined,
  notes: Notes,
): Promise<{ sessions: StatedSession[]; billedIn?: number }> {
  const billed = await tx.execute<{ id: string; file_id: number }>(sql`
    select id, found.file_id from ${eachOf(stated.map(({ multiSessionId }) => multiSessionId))} id, lateral (
      select b.file_id from (select * from billed_sessions where multi_session_id = id offset 0) b
      join clearing_files f on f.id = b.file_id
      where b.partner = ${partner} and f.flow = 'received' and not f.is_test and f.replaced_by is null
        and f.id <> ${revisionOf?.id ?? 0} limit 1) found`);
  if (billed.length > 0) notes.add(`Left out ${counted(billed.length, 'session')} that an earlier bill holds`);
  const ids = new Set(billed.map(({ id }) => id));
  return { sessions: stated.filter(({ multiSessionId }) => !ids.has(multiSessionId)), billedIn: billed[0]?.file_id };
}

/** The agreement rates what the table does not state. A stated amount is spread over the agreed lines. */
function priced(session: StatedSession, { raterAt, price }: BillBasis): BilledSession {
  const rater = raterAt(session.startTime);
  const rated = rater.rate(session);
  const { charges, taxableAmount, chargeMicros } = rated;
  const { charge = taxableAmount, tax } = session;
  const places = price.decimalPlaces;
  const spread = (total: Decimal, weights: Decimal[]): Decimal[] => allocate(total, weights, places);

  const isAsAgreed = toMicros(charge) === chargeMicros;
  if (!isAsAgreed)
    spread(
      charge,
      charges.map((line) => line.charge),
    ).forEach((share, place) => (charges[place].charge = share));
  let taxes = isAsAgreed ? rated.taxes : rater.taxLinesOn(toMicros(charge));
  if (tax !== undefined && toMicros(tax) !== taxOf({ charges, taxableAmount, taxes })) {
    const lines = taxes.length > 0 ? taxes : [{ id: '1', value: tax }];
    taxes = spread(
      tax,
      lines.map(({ value }) => value),
    ).map((value, place) => ({ id: lines[place].id, value }));
  }
  return asBilled(session, { ...rated, taxableAmount: fromMicros(toMicros(charge), places), taxes });
}
