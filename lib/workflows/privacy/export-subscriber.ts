import { auditAlone } from '@/lib/core/audit/record-audit';
import type { Context } from '@/lib/core/auth/actor';
import { exportTable, type ExportedTable } from '@/lib/core/io/export/export-table';
import { counted } from '@/lib/core/text/wording';
import { findSubscriber, type Sighting } from './find-subscriber';

type Line = Partial<Omit<Sighting, 'start' | 'end'>> & {
  heldIn: string;
  start: string | Date;
  end?: string | Date | null;
  note?: string | null;
};

const HEADERS = {
  heldIn: 'Held in',
  subscriber: 'Subscriber',
  username: 'User name',
  mac: 'MAC address',
  multiSessionId: 'Session',
  partner: 'Partner',
  start: 'Start',
  end: 'End',
  upload: 'Upload (bytes)',
  download: 'Download (bytes)',
  nas: 'NAS',
  baseStationId: 'Base station',
  location: 'Location',
  note: 'Note',
  imsi: 'IMSI',
} satisfies Partial<Record<keyof Line, string>>;

/** One line for each place that holds a session, and for each alert and bar. The audit log does not say whose they are. */
export async function exportSubscriber(ctx: Context, input: unknown): Promise<ExportedTable> {
  const { sessions, bills, alerts, bars } = await findSubscriber(ctx, input);
  const rows: Line[] = [
    ...sessions.flatMap(({ sightings }) =>
      sightings.map((each) => ({ ...each, heldIn: each.fileId ? bills.get(each.fileId)!.name : 'Our accounting' })),
    ),
    ...alerts.map(({ day, title, detail }) => ({ heldIn: 'Alerts', start: day, note: `${title}. ${detail}` })),
    ...bars.map(({ subscriber, since, until, reason }) => ({
      heldIn: 'Barred subscribers',
      subscriber,
      start: since,
      end: until,
      note: reason,
    })),
  ];
  await auditAlone(ctx, {
    action: 'privacy.export',
    summary: `Exported one subscriber's data: ${counted(sessions.length, 'session')}.`,
  });
  const keys = Object.keys(HEADERS) as (keyof typeof HEADERS)[];
  const columns = keys.map((key) => ({ header: HEADERS[key], value: (line: Line) => line[key] }));
  return exportTable({ name: 'subscriber-data', columns, rows }, 'csv');
}
