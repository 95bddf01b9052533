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

const isAdded = (key: FieldKey): boolean => !isOriginal(key);
export const ADDED_FIELDS = { sessions: OWN_KEYS.filter(isAdded), billed_sessions: BILLED_KEYS.filter(isAdded) };

/** It names only the added fields that are in use, so an install that uses none writes the first form. */
export function headerFor(period: Period, used: Record<ArchivedTable, string[]>, withTraces: boolean): ArchiveHeader {
  const added = { ...used, sessions: [...used.sessions, ...(withTraces ? TRACES : [])] };
  return {
    format: 'roamledger-archive/1',
    period,
    added: TABLES.some((table) => added[table].length) ? added : undefined,
  };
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
