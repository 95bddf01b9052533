import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { BILLED_KEYS, isOriginal, OWN_BILLED_KEYS, OWN_KEYS, type FieldKey } from '@/db/schema/session-fields';
import type { Period } from '@/lib/core/time/calendar';
import { Refusal } from '@/lib/core/errors/refusal';

// An archive is gzip: one line of JSON, then each table in COPY's text format, ended by a line of "\.".
// The format fixes the first columns, and the header names any that follow them, so that an archive still opens
// after the tables have gained others.

export const TABLES = ['sessions', 'billed_sessions'] as const;
export type ArchivedTable = (typeof TABLES)[number];

export interface ArchiveHeader {
  format: 'roamledger-archive/1';
  period: Period;
  added?: Record<ArchivedTable, string[]>;
}

const [ID, ...USAGE] = OWN_BILLED_KEYS.filter(isOriginal);
const SHARED = [ID, 'partner', ...USAGE, 'charge', 'tax'];
const FIXED = {
  sessions: [...SHARED, 'direction', 'state', 'billing', 'derivedId', 'gmtOffset', 'flags', 'currency', 'records'],
  billed_sessions: [...SHARED, 'fileId', 'recordNumber', 'billingRound', 'location', 'details'],
};

const TRACES = ['firstTrace', 'lastTrace', 'traces'];

export function headerFor(period: Period, withTraces: boolean): ArchiveHeader {
  const [fields, billed] = [OWN_KEYS, BILLED_KEYS].map((keys: FieldKey[]) => keys.filter((key) => !isOriginal(key)));
  const own = [...fields, ...(withTraces ? TRACES : [])];
  const added = own.length + billed.length > 0 ? { sessions: own, billed_sessions: billed } : undefined;
  return { format: 'roamledger-archive/1', period, added };
}

export function columnsOf(table: ArchivedTable, { added }: ArchiveHeader): string[] {
  return [...FIXED[table], ...(added?.[table] ?? [])];
}

export async function hashOfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  } catch (error) {
    throw new Refusal(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
  return hash.digest('hex');
}
