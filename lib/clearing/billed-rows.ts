import { COPY_NULL, copyField } from '@/db/copy';
import type { billedSessions, ClearingFile } from '@/db/schema/clearing';
import { TextBuffer } from '@/db/text-buffer';
import type { ChargeType, Unit } from '@/lib/agreements/contract';
import { fromMicros } from '@/lib/money/micros';
import type { Rater } from '@/lib/rating/rate-session';
import { epochOf, isoTime } from '@/lib/time/calendar';
import type { BilledSession } from './format';
import type { FileTotals } from './totals';

// Billed sessions to and from their rows.

type Details = Pick<BilledSession, 'charges' | 'taxableAmount' | 'taxes'>;

const CHARGE_TYPES: Record<string, ChargeType> = { V: 'Volume', T: 'Time', S: 'Session' };
const PLAIN_TAX_ID = /^[\w.-]*$/;

/** Stored as `7.3644|VK3,513363,513370,7.3279;S,1,1,0.0365|1=0.4603;2=0.1105`: a third of the size of JSON. */
function packDetails({ charges, taxableAmount, taxes }: Details): string {
  let packed = taxableAmount;
  for (let place = 0; place < charges.length; place++) {
    const line = charges[place];
    packed += `${place === 0 ? '|' : ';'}${line.chargeType[0]}${line.unit ?? ''},${line.chargeableUsage},${line.chargedUsage},${line.charge}`;
  }
  for (let place = 0; place < taxes.length; place++) {
    const { id, value } = taxes[place];
    packed += `${place === 0 ? '|' : ';'}${PLAIN_TAX_ID.test(id) ? id : encodeURIComponent(id)}=${value}`;
  }
  return packed;
}

export function unpackDetails(packed: string): Details {
  const [taxableAmount, charges, taxes] = packed.split('|');
  return {
    taxableAmount,
    charges: (charges?.split(';') ?? []).map((line) => {
      const [kind, chargeable, charged, charge] = line.split(',');
      const unit = (kind.slice(1) || undefined) as Unit | undefined;
      return {
        chargeType: CHARGE_TYPES[kind[0]],
        unit,
        chargeableUsage: Number(chargeable),
        chargedUsage: Number(charged),
        charge,
      };
    }),
    taxes: (taxes?.split(';') ?? []).map((tax) => {
      const [id, value] = tax.split('=');
      return { id: id.includes('%') ? decodeURIComponent(id) : id, value };
    }),
  };
}

export const BILLED_COPY_TARGET = `billed_sessions (file_id, billing_round, partner, record_number, start_time, end_time, duration,
  active_time, upload, download, termination_cause, multi_session_id, session_id, subscriber, username, mac, nas, base_station_id,
  ip_technology, location, charge, tax, details)`;

export interface BilledIn {
  fileId: number;
  partner: string;
  billingRound: number | null;
  places: number;
}

/** Adds the sessions to the totals, and returns their rows in COPY's text format. */
export function billedCopyLines(file: BilledIn, sessions: BilledSession[], totals: FileTotals): Buffer {
  const shared = `${file.fileId}\t${file.billingRound ?? COPY_NULL}\t${file.partner}\t`;
  const lines = new TextBuffer(sessions.length * 320);
  for (const s of sessions) {
    totals.add(s);
    lines.append(
      `${shared}${totals.records}\t${isoTime(s.startTime)}\t${isoTime(s.endTime)}\t${s.duration}\t${s.activeTime}\t${s.upload}\t${s.download}\t` +
        `${s.terminationCause ?? COPY_NULL}\t${copyField(s.multiSessionId)}\t${copyField(s.sessionId)}\t${copyField(s.subscriber)}\t` +
        `${copyField(s.username)}\t${copyField(s.mac)}\t${copyField(s.nas)}\t${copyField(s.baseStationId)}\t${copyField(s.ipTechnology)}\t` +
        `${copyField(s.location)}\t${fromMicros(totals.lastCharge, file.places)}\t${fromMicros(totals.lastTax, file.places)}\t${packDetails(s)}\n`,
    );
  }
  return lines.toBuffer();
}

export function toBilledSession(row: typeof billedSessions.$inferSelect): BilledSession {
  const values: UsageValues = [
    row.multiSessionId,
    row.sessionId,
    row.subscriber,
    row.username,
    row.mac,
    row.nas,
    row.baseStationId,
    row.ipTechnology,
    epochOf(row.startTime),
    epochOf(row.endTime),
    row.duration,
    row.activeTime,
    row.upload,
    row.download,
    row.terminationCause,
  ];
  return sessionFrom(values, 0, unpackDetails(row.details), row.location);
}

/**
 * Joins our own record of a session as `s`. `offset 0` keeps Postgres to one probe of the key for each row: it has no
 * statistics yet for rows that were just copied in, and would otherwise scan the partner's sessions for each.
 */
export function joinOwnSession(
  id: string,
  { partner, direction }: Pick<ClearingFile, 'partner' | 'direction'>,
): string {
  return `left join lateral (select * from sessions where multi_session_id = ${id} offset 0) s
    on s.partner = '${partner}' and s.direction = '${direction}'`;
}

/** The columns that `sessions` and `billed_sessions` share, for a query that is read as arrays. */
export const usageColumns = (table: string): string =>
  `${table}.multi_session_id, ${table}.session_id, ${table}.subscriber, ${table}.username, ${table}.mac, ${table}.nas,
   ${table}.base_station_id, ${table}.ip_technology, date_part('epoch', ${table}.start_time), date_part('epoch', ${table}.end_time),
   ${table}.duration, ${table}.active_time, ${table}.upload, ${table}.download, ${table}.termination_cause`;
export const USAGE_WIDTH = 15;
export const START_PLACE = 8;
export type UsageValues = (string | number | null)[];

/** Reads `usageColumns` from a row, starting at that place. */
export function sessionFrom(row: UsageValues, at: number, details: Details, location?: string | null): BilledSession {
  return {
    multiSessionId: row[at] as string,
    sessionId: row[at + 1] as string,
    subscriber: row[at + 2] as string,
    username: row[at + 3] as string,
    mac: row[at + 4] as string,
    nas: (row[at + 5] as string | null) ?? undefined,
    baseStationId: (row[at + 6] as string | null) ?? undefined,
    ipTechnology: (row[at + 7] as string | null) ?? undefined,
    location: location ?? undefined,
    startTime: row[at + START_PLACE] as number,
    endTime: row[at + 9] as number,
    duration: Number(row[at + 10]),
    activeTime: Number(row[at + 11]),
    upload: Number(row[at + 12]),
    download: Number(row[at + 13]),
    terminationCause: (row[at + 14] as number | null) ?? undefined,
    charges: details.charges,
    taxableAmount: details.taxableAmount,
    taxes: details.taxes,
  };
}

export function ratedSessionFrom(row: UsageValues, at: number, rater: Rater): BilledSession {
  return sessionFrom(
    row,
    at,
    rater.rate({ duration: Number(row[at + 10]), upload: Number(row[at + 12]), download: Number(row[at + 13]) }),
  );
}
