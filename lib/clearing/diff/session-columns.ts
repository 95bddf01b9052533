import { eq, or, type Column, type SQL } from 'drizzle-orm';
import type { sessions } from '@/db/schema/sessions';
import type { ExportColumn } from '@/lib/core/io/export/export-table';
import type { ListColumn } from '@/lib/core/lists/definition';
import { add } from '@/lib/core/money/decimal';
import { asMac } from '@/lib/clearing/files/filter-values';

// What the lists of sessions share, whether they read our own accounting or a file.

export type OwnSession = typeof sessions.$inferSelect;
type Usage = Pick<
  OwnSession,
  | 'multiSessionId'
  | 'sessionId'
  | 'subscriber'
  | 'username'
  | 'mac'
  | 'nas'
  | 'startTime'
  | 'endTime'
  | 'duration'
  | 'upload'
  | 'download'
  | 'charge'
  | 'tax'
>;

export function exportedUsage<Row>(of: (row: Row) => Usage): ExportColumn<Row>[] {
  const headers: Record<keyof Usage, string> = {
    multiSessionId: 'Multi-Session ID',
    sessionId: 'Session ID',
    subscriber: 'Subscriber',
    username: 'User name',
    mac: 'MAC address',
    nas: 'NAS',
    startTime: 'Start',
    endTime: 'End',
    duration: 'Duration (s)',
    upload: 'Upload (bytes)',
    download: 'Download (bytes)',
    charge: 'Charges',
    tax: 'Tax',
  };
  return (Object.keys(headers) as (keyof Usage)[]).map((key) => ({
    header: headers[key],
    value: (row) => of(row)[key],
    numeric: key === 'charge' || key === 'tax',
  }));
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
