import { sql, type SQL } from 'drizzle-orm';
import { alias } from 'drizzle-orm/pg-core';
import { rowLayout, type RowLayout } from '@/db/bulk/row-layout';
import { asText, pick } from '@/db/bulk/selection';
import { RowWriter, type WriterOptions } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import { billedSessions, differences, type ClearingFile } from '@/db/schema/clearing';
import {
  BILLED_KEYS,
  isNumber,
  isOriginal,
  OWN_BILLED_KEYS,
  PLAN_KEYS,
  type BilledFields,
} from '@/db/schema/session-fields';
import { sessions } from '@/db/schema/sessions';
import type { Decimal } from '@/lib/core/money/decimal';
import { fromMicros, toMicros, type Micros } from '@/lib/core/money/micros';
import { epochOf } from '@/lib/core/time/calendar';
import { valuesReader, objectBuilder } from '@/db/bulk/shapes';
import type { Rating } from '@/lib/usage/rating/rate-session';
import { unratedIn } from './calls';
import type { BilledSession, Details } from './documents';
import { packDetails, unpackDetails } from './pack-details';
import type { FileTotals } from './totals';

// Billed sessions to and from their rows.

/** The names that queries give a billed session, our own record of it and its difference. */
export const b = alias(billedSessions, 'b');
export const s = alias(sessions, 's');
export const d = alias(differences, 'd');

export const AS_BILLED = pick(b, BILLED_KEYS);
/** What a bill takes from our own record. */
export const AS_RECORDED = pick(s, OWN_BILLED_KEYS);
/** The same where no plan is agreed, which spares a large bill five columns. */
export const AS_RECORDED_WITHOUT_PLANS = pick(
  s,
  OWN_BILLED_KEYS.filter((key) => !PLAN_KEYS.some((each) => each === key)),
);

export const AS_RECORDED_FOR_CALLS = { ...AS_RECORDED, ...pick(s, ['chargingId', 'gateway']) };

// In the packed details, an unrated line starts with "U,1,1,", and its charge follows.
export const HAS_UNRATED = sql`strpos(b.details, 'U,1,1,') > 0`;
export const UNRATED_CHARGE = sql`substring(b.details from 'U,1,1,([0-9.]+)')::numeric`;

/** A billed session's packed lines, but only if some of its money is unrated. */
export const UNRATED_DETAILS = asText<string | undefined>(sql`case when ${HAS_UNRATED} then b.details end`);

/** The part of a billed session's amounts that the agreement prices. */
export function ratedPart(row: { charge: Decimal; tax: Decimal; unrated?: string }): { charge: Micros; tax: Micros } {
  const [charge, tax] = [toMicros(row.charge), toMicros(row.tax)];
  const unrated = row.unrated === undefined ? undefined : unratedIn(unpackDetails(row.unrated));
  return unrated ? { charge: charge - unrated.charge, tax: tax - unrated.tax } : { charge, tax };
}

/** Completes the fields in place: a copy of each of a million sessions would cost a tenth of their time. */
export function withDetails(fields: BilledFields, { charges, taxableAmount, taxes }: Details): BilledSession {
  const session = fields as BilledSession;
  session.charges = charges;
  session.taxableAmount = taxableAmount;
  session.taxes = taxes;
  return session;
}

/** A session of ours as a bill states it: rated, and with no more of its facts than its plan was chosen by. In place. */
export function asBilled(fields: BilledFields, rating: Rating): BilledSession {
  if (fields.nasIp ?? fields.filterId ?? fields.offeredService ?? fields.accessPoint ?? fields.imsi)
    for (const key of PLAN_KEYS) if (!rating.chosenBy?.includes(key)) fields[key] = undefined;
  return withDetails(fields, rating);
}

/** The same for a call, which always states its IMSI and its access point. */
export function asCall(fields: BilledFields, rating: Rating): BilledSession {
  const { imsi, accessPoint } = fields;
  const call = asBilled(fields, rating);
  call.imsi = imsi;
  call.accessPoint = accessPoint;
  return call;
}

const [valuesOf, toFields] = [valuesReader(BILLED_KEYS), objectBuilder<BilledFields>(BILLED_KEYS)];

export function toBilledSession(row: typeof billedSessions.$inferSelect): BilledSession {
  const values = valuesOf(row).map((value) => (value instanceof Date ? epochOf(value) : (value ?? undefined)));
  return withDetails(toFields(values), unpackDetails(row.details));
}

/**
 * Joins our own record of a session as `s`. `offset 0` keeps Postgres to one probe of the key for each row: it has no
 * statistics yet for rows that were just copied in, and would otherwise scan the partner's sessions for each.
 */
export function joinOwnSession(id: SQL, file: Pick<ClearingFile, 'partner' | 'direction'>): SQL {
  return sql`left join lateral ${sessionsWithId(id)} s on ${isOwnRecordFor(file)}`;
}

/** The ID of our own record of that billed session or difference. A partner's call has it only through its link. */
export function ownIdOf(
  name: 'b' | 'd' | 'differences' | 'billed_sessions',
  file: Pick<ClearingFile, 'byCall' | 'flow'>,
): SQL {
  const row = sql.identifier(name);
  if (!file.byCall || file.flow === 'sent') return sql`${row}.multi_session_id`;
  return sql`(select link.multi_session_id from call_links link
    where link.file_id = ${row}.file_id and link.record_number = ${row}.record_number)`;
}

/** The same as the end of a subquery. */
export function fromOwnSession(id: SQL, file: Pick<ClearingFile, 'partner' | 'direction'>): SQL {
  return sql`from ${sessionsWithId(id)} s where ${isOwnRecordFor(file)}`;
}

const sessionsWithId = (id: SQL): SQL => sql`(select * from sessions where multi_session_id = ${id} offset 0)`;
const isOwnRecordFor = ({ partner, direction }: Pick<ClearingFile, 'partner' | 'direction'>): SQL =>
  sql`s.partner = ${partner} and s.direction = ${direction}`;

export interface BilledIn {
  fileId: number;
  partner: string;
  billingRound: number | null;
  places: number;
}

/** A received file's stored digest is the hash of its rows in this order. */
const COLUMNS = [
  ...(['fileId', 'billingRound', 'partner', 'recordNumber'] as const),
  ...BILLED_KEYS.filter((key) => isOriginal(key) && isNumber(key)),
  ...BILLED_KEYS.filter((key) => isOriginal(key) && !isNumber(key)),
  ...(['charge', 'tax', 'details'] as const),
  ...BILLED_KEYS.filter((key) => !isOriginal(key)),
];

/** Stores the sessions of one file in the order given, and adds them to its totals. */
export class BilledRows {
  private readonly rows: RowWriter<BilledSession>;

  constructor(
    tx: Tx,
    { fileId, billingRound, partner, places }: BilledIn,
    private readonly totals: FileTotals,
    options?: WriterOptions,
  ) {
    const layout: RowLayout<BilledSession> = rowLayout(billedSessions, COLUMNS, {
      fileId: () => fileId,
      billingRound: () => billingRound ?? undefined,
      partner: () => partner,
      recordNumber: () => totals.records,
      charge: () => fromMicros(totals.lastCharge, places),
      tax: () => fromMicros(totals.lastTax, places),
      details: packDetails,
    });
    this.rows = new RowWriter(tx, layout, options);
  }

  add(sessions: BilledSession[]): Promise<void> {
    for (const session of sessions) {
      this.totals.add(session);
      this.rows.add(session);
    }
    return this.rows.flushIfFull();
  }

  flush(): Promise<void> {
    return this.rows.flush();
  }
}
