import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { Refusal } from '@/lib/core/errors/refusal';

// An archive is gzip: one line of JSON, then each table in COPY's text format, ended by a line of "\.".
// The format fixes these columns, so that an archive still opens after the tables have gained others.

export const ARCHIVE_FORMAT = 'roamledger-archive/1';

const SHARED = `multi_session_id, partner, session_id, subscriber, username, mac, nas, base_station_id, ip_technology,
  start_time, end_time, duration, active_time, upload, download, termination_cause, charge, tax`;

export const TABLES = {
  sessions: `${SHARED}, direction, state, billing, derived_id, gmt_offset, flags, currency, records`,
  billed_sessions: `${SHARED}, file_id, record_number, billing_round, location, details`,
};
export type ArchivedTable = keyof typeof TABLES;

export async function hashOfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  } catch (error) {
    throw new Refusal(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
  return hash.digest('hex');
}
