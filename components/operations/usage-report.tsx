import { Activity } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  Badge,
  Bytes,
  DataTable,
  DayText,
  EmptyState,
  pageInMemory,
  readTableQuery,
  type Column,
  type Params,
  type Row,
} from '@/components/ui';
import { describeExcess, matchText, type ReportLine } from '@/lib/usage/alerts/usage-report';
import type { RefusedFilters } from '@/lib/core/lists/filters';

const COLUMNS: Column[] = [
  { key: 'day', header: 'Day', sortable: true },
  { key: 'subscriber', header: 'Subscriber' },
  { key: 'where', header: 'Roaming', hideBelow: 'md' },
  { key: 'sessions', header: 'Sessions', align: 'right', hideBelow: 'md' },
  { key: 'volume', header: 'Volume', align: 'right', sortable: true },
  { key: 'charge', header: 'Charge before tax', align: 'right', sortable: true },
  { key: 'over', header: 'Over the threshold for', hideBelow: 'lg' },
];

function toRow(line: ReportLine): Row {
  const { subscriber, username, sessions, openSessions, partner, charge, currency } = line;
  return {
    id: line.id,
    cells: {
      day: <DayText value={line.day} />,
      subscriber: (
        <>
          <span className="font-medium">{subscriber}</span>{' '}
          {username !== subscriber && <span className="text-muted max-md:hidden">{username}</span>}
        </>
      ),
      where: line.direction === 'outbound' ? `Ours, on ${partner}` : `${partner}'s, on ours`,
      sessions: openSessions > 0 ? `${sessions} (${openSessions} open)` : sessions,
      volume: <Bytes value={line.bytes} />,
      charge:
        charge === null ? (
          <span className="text-muted">Not rated</span>
        ) : (
          <Amount value={charge} currency={currency ?? undefined} />
        ),
      over: <Badge tone="warning">{describeExcess(line)}</Badge>,
    },
  };
}

export function UsageReport({
  lines,
  params,
  refused,
  forPartner,
}: {
  lines: ReportLine[];
  params: Params;
  refused: RefusedFilters;
  forPartner?: boolean;
}): ReactNode {
  const query = readTableQuery(params, { sorts: ['day', 'volume', 'charge'], defaultSort: '-day' });
  const { rows, total } = pageInMemory(lines, query, {
    text: matchText,
    sorts: { day: ({ day }) => day, volume: ({ bytes }) => bytes, charge: ({ charge }) => charge },
  });
  return (
    <DataTable
      label="High usage"
      columns={COLUMNS.filter(({ key }) => !(forPartner && key === 'where'))}
      rows={rows.map(toRow)}
      total={total}
      defaultSort="-day"
      search="Search subscribers"
      filters={[{ key: 'day', label: 'Day', type: 'date' }]}
      refused={refused}
      exportHref="/api/high-usage"
      empty={
        <EmptyState icon={Activity} title="No high usage">
          A subscriber is listed for each day on which they pass the volume or charge set for the agreement.
        </EmptyState>
      }
    />
  );
}
