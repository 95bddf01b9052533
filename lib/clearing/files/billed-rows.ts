import type { ByteWriter } from '@/db/bulk/byte-writer';
import { CopyRows } from '@/db/bulk/copy-rows';
import type { billedSessions, ClearingFile } from '@/db/schema/clearing';
import type { ChargeType, Unit } from '@/lib/contracts/agreements/terms/contract';
import { remember } from '@/lib/core/io/text';
import { fromMicros } from '@/lib/core/money/micros';
import type { Rater } from '@/lib/usage/rating/rate-session';
import { epochOf } from '@/lib/core/time/calendar';
import type { BilledSession, Details } from './documents';
import type { FileTotals } from './totals';

// Billed sessions to and from their rows.

const CHARGE_TYPES: Record<string, ChargeType> = { V: 'Volume', T: 'Time', S: 'Session' };
const [BAR, SEMICOLON, COMMA, EQUALS] = Buffer.from('|;,=');
const packTaxId = remember((id) => (/^[\w.-]*$/.test(id) ? id : encodeURIComponent(id)));
const unpackTaxId = remember(decodeURIComponent);
const lineKind = remember((kind) => ({
  chargeType: CHARGE_TYPES[kind[0]],
  unit: (kind.slice(1) || undefined) as Unit | undefined,
}));

/** Stored as `7.3644|VK3,513363,513370,7.3279;S,1,1,0.0365|1=0.4603;2=0.1105`: a third of the size of JSON. */
function packDetails(out: ByteWriter, { charges, taxableAmount, taxes }: Details): void {
  out.string(taxableAmount);
  for (let place = 0; place < charges.length; place++) {
    const line = charges[place];
    out.character(place === 0 ? BAR : SEMICOLON);
    out.character(line.chargeType.charCodeAt(0));
    out.string(line.unit ?? '');
    out.character(COMMA);
    out.digits(line.chargeableUsage);
    out.character(COMMA);
    out.digits(line.chargedUsage);
    out.character(COMMA);
    out.string(line.charge);
  }
  for (let place = 0; place < taxes.length; place++) {
    out.character(place === 0 ? BAR : SEMICOLON);
    out.string(packTaxId(taxes[place].id));
    out.character(EQUALS);
    out.string(taxes[place].value);
  }
}

const END = -1;

class PackedFields {
  /** What ended the field that was read last. */
  separator = END;
  private at = 0;

  constructor(private readonly packed: string) {}

  text(): string {
    const { packed, at } = this;
    let end = at;
    this.separator = END;
    for (; end < packed.length; end++) {
      const code = packed.charCodeAt(end);
      if (code !== BAR && code !== SEMICOLON && code !== COMMA && code !== EQUALS) continue;
      this.separator = code;
      break;
    }
    this.at = end + 1;
    return packed.slice(at, end);
  }

  /** A whole number, which a comma ends. */
  count(): number {
    let value = 0;
    for (let code; (code = this.packed.charCodeAt(this.at++)) > COMMA;) value = value * 10 + (code - 48);
    return value;
  }
}

export function unpackDetails(packed: string): Details {
  const fields = new PackedFields(packed);
  const details: Details = { taxableAmount: fields.text(), charges: [], taxes: [] };
  for (let more = fields.separator === BAR; more; more = fields.separator === SEMICOLON) {
    const { chargeType, unit } = lineKind(fields.text());
    details.charges.push({
      chargeType,
      unit,
      chargeableUsage: fields.count(),
      chargedUsage: fields.count(),
      charge: fields.text(),
    });
  }
  for (let more = fields.separator === BAR; more; more = fields.separator === SEMICOLON)
    details.taxes.push({ id: unpackTaxId(fields.text()), value: fields.text() });
  return details;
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

/** The rows of one file, for BILLED_COPY_TARGET. */
export class BilledRows extends CopyRows {
  constructor(
    private readonly file: BilledIn,
    private readonly totals: FileTotals,
  ) {
    super();
  }

  /** Adds the session to the totals too. */
  add(s: BilledSession): void {
    const { file, totals } = this;
    totals.add(s);
    this.row(23);
    this.integer(file.fileId);
    this.integer(file.billingRound);
    this.text(file.partner);
    this.integer(totals.records);
    this.timestamp(s.startTime);
    this.timestamp(s.endTime);
    this.bigint(s.duration);
    this.bigint(s.activeTime);
    this.bigint(s.upload);
    this.bigint(s.download);
    this.integer(s.terminationCause);
    this.text(s.multiSessionId);
    this.text(s.sessionId);
    this.text(s.subscriber);
    this.text(s.username);
    this.text(s.mac);
    this.text(s.nas);
    this.text(s.baseStationId);
    this.text(s.ipTechnology);
    this.text(s.location);
    this.numeric(fromMicros(totals.lastCharge, file.places));
    this.numeric(fromMicros(totals.lastTax, file.places));
    const details = this.openText();
    packDetails(this, s);
    this.closeText(details);
  }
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

const USAGE = `multi_session_id session_id subscriber username mac nas base_station_id ip_technology
  start_time end_time duration active_time upload download termination_cause`.split(/\s+/);
const TIMES = ['start_time', 'end_time'];

/** The columns that `sessions` and `billed_sessions` share, for a query that is read as arrays. */
export function usageColumns(table: string): string {
  return USAGE.map((column) =>
    TIMES.includes(column) ? `date_part('epoch', ${table}.${column})` : `${table}.${column}`,
  ).join(', ');
}

export const USAGE_WIDTH = USAGE.length;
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
