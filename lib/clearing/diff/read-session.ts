import { and, eq, ne, or, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { billedSessions, clearingFiles as files, differences } from '@/db/schema/clearing';
import { PLAN_KEYS, SESSION_FIELDS } from '@/db/schema/session-fields';
import { sessions } from '@/db/schema/sessions';
import { unpackRecords } from '@/lib/usage/accounting/pack-records';
import { segmentsOf, type Segment } from '@/lib/usage/accounting/segments';
import { termsOn, type Direction } from '@/lib/contracts/agreements/terms/contract';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { ownIdOf, toBilledSession } from '@/lib/clearing/files/billed-rows';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { NotFound } from '@/lib/core/errors/refusal';
import { dayOfEpoch, epochOf } from '@/lib/core/time/calendar';
import { underFactsOf } from '@/lib/usage/rating/choose-plan';
import { arithmeticOf, type Arithmetic } from './arithmetic';
import {
  DIFFERENCE_FIELDS,
  visibleCause,
  visibleDifferences,
  type Difference,
} from '@/lib/clearing/visibility/visible-differences';
import { recordInReject } from './record-in-reject';
import { compareFields, fieldsOf, type FieldPair, type SessionFacts } from '@/lib/clearing/files/session-fields';
import type { OwnSession } from './session-columns';
import { getFile, visibleTo, type VisibleFile } from '@/lib/clearing/visibility/visible-files';

export interface Billing {
  fileId: number;
  name: string;
  revision: number;
  recordNumber: number;
}

export interface SessionDetail {
  billed: BilledSession;
  difference?: Difference;
  causeKey?: string;
  /** As billed on the left, the home operator's record on the right. */
  fields: FieldPair[];
  hasHomeRecord: boolean;
  /** The RADIUS behind our own record. Staff only. */
  segments: Segment[];
  /** The agreed tariff on the home operator's record, else on the usage as billed. */
  arithmetic?: Arithmetic;
  alsoBilledIn: Billing[];
}

const sameSession = (partner: string, direction: Direction | '', id: string): ReturnType<typeof and> =>
  and(eq(sessions.multiSessionId, id), eq(sessions.partner, partner), eq(sessions.direction, direction));

export function factsOf(row: OwnSession): SessionFacts {
  return { ...row, startTime: epochOf(row.startTime), endTime: epochOf(row.endTime) };
}

/** `theirs` is a record that the partner has brought itself, and has not yet put in a reject. */
export async function readSession(
  ctx: Context,
  fileId: number,
  recordNumber: number,
  theirs?: BilledSession,
): Promise<SessionDetail> {
  const file = await getFile(ctx, fileId);
  const [row] = await ctx.db
    .select({
      billed: billedSessions,
      difference: DIFFERENCE_FIELDS,
      causeKey: await visibleCause(ctx, file),
      ownId: ownIdOf('billed_sessions', file).mapWith(String),
    })
    .from(billedSessions)
    .leftJoin(
      differences,
      and(visibleDifferences(ctx.actor, file), eq(differences.recordNumber, billedSessions.recordNumber)),
    )
    .where(and(eq(billedSessions.fileId, file.id), eq(billedSessions.recordNumber, recordNumber)));
  if (!row) throw new NotFound('The file has no such session.');

  const billed = toBilledSession(row.billed);
  const difference = row.difference ?? undefined;
  const isStaff = ctx.actor.role !== 'partner';
  const [ours] = isStaff
    ? await ctx.db
        .select()
        .from(sessions)
        .where(sameSession(file.partner, file.direction, row.ownId ?? ''))
    : [];
  const common = {
    billed,
    difference,
    causeKey: difference && (row.causeKey ?? `${difference.code}:unexplained`),
    segments: ours ? segmentsBehind(ours) : [],
    alsoBilledIn: await billingsOf(ctx, file.partner, file.direction, billed.multiSessionId, { fileId, recordNumber }),
  };
  let home: SessionFacts | undefined;
  if (file.direction === 'inbound') home = theirs ?? difference?.homeSession ?? undefined;
  else if (isStaff) home = ours && factsOf(ours);
  else home = difference && !file.byCall ? await recordInReject(ctx.db, file.id, recordNumber) : undefined;
  if (file.byCall) return { ...(await callDetail(ctx, file, billed, home)), ...common };
  const arithmetic = await rightCharge(ctx.db, file, home ?? billed);
  // What only a plan is chosen by would stand out as a difference from every bill that has no need of it.
  const unstated = PLAN_KEYS.filter((key) => !billed[key] && !arithmetic?.plan).map((key) => [key, undefined]);
  const rated =
    home && ours && file.direction === 'outbound'
      ? { ...home, ...Object.fromEntries(unstated), ...arithmetic?.rating }
      : home;
  return {
    ...common,
    fields: compareFields(fieldsOf(billed), rated && fieldsOf(rated)),
    hasHomeRecord: home !== undefined,
    arithmetic,
  };
}

/** What both a call and a session have. */
const COMPARED_WITH_CALLS = [
  'username',
  'imsi',
  'chargingId',
  'startTime',
  'endTime',
  'duration',
  'upload',
  'download',
] as const;

/** A call is priced by itself. Our record may be of the whole connection, so only its usage is laid beside it. */
async function callDetail(
  { db }: Context,
  file: VisibleFile,
  call: BilledSession,
  home: SessionFacts | undefined,
): Promise<Pick<SessionDetail, 'fields' | 'hasHomeRecord' | 'arithmetic'>> {
  const priced = home ? underFactsOf(call, home) : call;
  const labels = COMPARED_WITH_CALLS.map((key) => SESSION_FIELDS[key].label);
  const fields = compareFields(fieldsOf({ ...call, sessionId: '' }), home && fieldsOf(home))
    .filter(({ left }) => left !== undefined)
    .map((pair) => (labels.includes(pair.label) && pair.right ? pair : { ...pair, right: undefined, differs: false }));
  return {
    fields,
    hasHomeRecord: home !== undefined,
    arithmetic: call.event ? undefined : await rightCharge(db, file, priced),
  };
}

function segmentsBehind(session: OwnSession): Segment[] {
  return segmentsOf(unpackRecords(session.records)).sort((a, b) => a.startTime - b.startTime);
}

async function rightCharge(db: Db, file: VisibleFile, session: SessionFacts): Promise<Arithmetic | undefined> {
  const contract = await findContract(db, file.partner);
  const terms = contract && termsOn(contract, file.direction, dayOfEpoch(session.startTime));
  const network = terms?.[file.direction];
  if (!terms || !network || !file.peggedRate) return undefined;
  return arithmeticOf(session, terms, network, {
    exchangeRate: file.peggedRate,
    decimalPlaces: file.byCall ? file.decimalPlaces! : terms.decimalPlaces,
  });
}

const billingsAndCallsOf = (id: string): SQL => sql`
  select file_id, record_number from billed_sessions where multi_session_id = ${id}
  union all select file_id, record_number from call_links where multi_session_id = ${id}`;

async function billingsOf(
  ctx: Context,
  partner: string,
  direction: Direction,
  id: string,
  except?: Pick<Billing, 'fileId' | 'recordNumber'>,
): Promise<Billing[]> {
  const withCalls = except === undefined;
  return ctx.db
    .select({ fileId: files.id, name: files.name, revision: files.revision, recordNumber: billedSessions.recordNumber })
    .from(billedSessions)
    .innerJoin(files, eq(files.id, billedSessions.fileId))
    .where(
      and(
        withCalls
          ? sql`(${billedSessions.fileId}, ${billedSessions.recordNumber}) in (${billingsAndCallsOf(id)})`
          : eq(billedSessions.multiSessionId, id),
        eq(billedSessions.partner, partner),
        eq(files.direction, direction),
        visibleTo(ctx.actor),
        except && or(ne(billedSessions.fileId, except.fileId), ne(billedSessions.recordNumber, except.recordNumber)),
      ),
    )
    .orderBy(files.id, billedSessions.recordNumber)
    .limit(20);
}

export interface OwnSessionDetail {
  session: OwnSession;
  fields: FieldPair[];
  segments: Segment[];
  billedIn: Billing[];
}

export async function readOwnSession(ctx: Context, key: string): Promise<OwnSessionDetail> {
  requireRole(ctx.actor, STAFF);
  const [partner, stated, ...id] = key.split(':');
  const direction = stated === 'inbound' || stated === 'outbound' ? stated : '';
  const [session] = await ctx.db
    .select()
    .from(sessions)
    .where(sameSession(partner, direction, id.join(':')));
  if (!session) throw new NotFound('There is no such session.');
  return {
    session,
    fields: compareFields(fieldsOf(factsOf(session)), undefined),
    segments: segmentsBehind(session),
    billedIn: direction ? await billingsOf(ctx, partner, direction, session.multiSessionId) : [],
  };
}
