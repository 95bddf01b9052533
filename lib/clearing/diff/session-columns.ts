import { eq, or, type Column, type SQL } from 'drizzle-orm';
import type { sessions } from '@/db/schema/sessions';
import type { ExportColumn } from '@/lib/core/io/export/export-table';
import type { ListColumn, ValueType } from '@/lib/core/lists/definition';
import { add } from '@/lib/core/money/decimal';
import { asMac } from '@/lib/clearing/files/filter-values';
import { LISTED_KEYS, SESSION_FIELDS, isOriginal, type ListedKey, type FieldType } from '@/db/schema/session-fields';

// What the lists of sessions share, whether they read our own accounting or a file.

export type OwnSession = typeof sessions.$inferSelect;
type Usage = Pick<OwnSession, ListedKey | 'charge' | 'tax'>;

const UNITS: Partial<Record<FieldType, string>> = { seconds: ' (s)', bytes: ' (bytes)' };
const SHOWN_AS: Partial<Record<FieldType, ValueType>> = { time: 'time', seconds: 'duration', bytes: 'bytes' };

export function exportedUsage<Row>(of: (row: Row) => Usage): ExportColumn<Row>[] {
  const fields = LISTED_KEYS.map((key) => {
    const { label, type } = SESSION_FIELDS[key];
    return { header: label + (UNITS[type] ?? ''), value: (row: Row) => of(row)[key] };
  });
  return [
    ...fields,
    { header: 'Charges', value: (row) => of(row).charge, numeric: true },
    { header: 'Tax', value: (row) => of(row).tax, numeric: true },
  ];
}

/** Each table picks among the original fields. A field that is added later joins them all, on a wide screen. */
export function addedColumns<Row>(of: (row: Row) => Usage): Record<string, ListColumn<Row>> {
  const columns = LISTED_KEYS.filter((key) => !isOriginal(key)).map((key) => {
    const { label, type } = SESSION_FIELDS[key];
    return [key, { header: label, type: SHOWN_AS[type], value: (row: Row) => of(row)[key], hideBelow: 'lg' }];
  });
  return Object.fromEntries(columns);
}

/** Exact matches only: those are what the indexes can find among millions. */
export function identifiedBy(
  table: Record<'multiSessionId' | 'sessionId' | 'subscriber' | 'mac', Column>,
  text: string,
): SQL | undefined {
  return or(
    eq(table.multiSessionId, text),
    eq(table.sessionId, text),
    eq(table.subscriber, text),
    eq(table.mac, asMac(text) ?? text),
  );
}

/** What names one of our own sessions in an address. */
export function ownSessionKey({ partner, direction, multiSessionId }: OwnSession): string {
  return `${partner}:${direction}:${multiSessionId}`;
}

export const describeRoaming = ({ partner, direction }: OwnSession): string =>
  direction ? `${direction === 'inbound' ? 'Inbound from' : 'Outbound on'} ${partner}` : 'Not known';

export const OWN_COLUMNS: Record<string, ListColumn<OwnSession>> = {
  multiSessionId: { header: 'Session', type: 'code' },
  subscriber: { header: 'Subscriber', bare: true },
  ...addedColumns((row: OwnSession) => row),
  roaming: { header: 'Roaming', value: describeRoaming, hideBelow: 'sm' },
  endTime: { header: 'Last record', type: 'time', hideBelow: 'md' },
  state: { header: 'Status' },
  volume: { header: 'Volume', type: 'bytes', value: (row) => row.upload + row.download, hideBelow: 'sm' },
  amount: { header: 'Rated', type: 'amount', value: (row) => row.charge && add(row.charge, row.tax ?? '0') },
};

export const OWN_EXPORT: ExportColumn<OwnSession>[] = [
  { header: 'Partner', value: (row) => row.partner },
  { header: 'Direction', value: (row) => row.direction },
  ...exportedUsage((row: OwnSession) => row),
  { header: 'Currency', value: (row) => row.currency },
  { header: 'State', value: (row) => row.state },
];
