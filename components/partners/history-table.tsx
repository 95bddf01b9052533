import type { ReactNode } from 'react';
import { Card, Table, Time } from '@/components/ui';
import type { HistoryEntry } from '@/lib/usage/traffic/partner-activity';

export function HistoryTable({ entries }: { entries: HistoryEntry[] }): ReactNode {
  return (
    <Card title="History" description="The latest changes, newest first." flush>
      <Table
        label="History"
        columns={[
          { key: 'summary', header: 'What', wrap: true },
          { key: 'actorName', header: 'Who', hideBelow: 'sm' },
          { key: 'at', header: 'When', align: 'right' },
        ]}
        rows={entries.map((entry) => ({ id: entry.id, cells: { ...entry, at: <Time value={entry.at} /> } }))}
        empty="Nothing has happened yet."
      />
    </Card>
  );
}
