import type { ReactNode } from 'react';
import { forget } from '@/app/_shared/upload/actions';
import { ActionButton, Card, Table } from '@/components/ui';
import { LAYOUTS } from '@/lib/workflows/importing/identify/identify-table';
import type { SavedMapping } from '@/lib/workflows/importing/mappings';

export function SavedMappings({ mappings }: { mappings: SavedMapping[] }): ReactNode {
  if (mappings.length === 0) return null;
  return (
    <Card title="Saved column mappings" description="A table with the same headings is read the same way." flush>
      <Table
        label="Saved column mappings"
        columns={[
          { key: 'kind', header: 'Holds' },
          { key: 'columns', header: 'Columns', wrap: true },
          { key: 'by', header: 'Saved by', hideBelow: 'md' },
          { key: 'forget', header: 'Action', align: 'right' },
        ]}
        rows={mappings.map(({ id, partner, mapping, createdBy }) => ({
          id,
          cells: {
            kind: `${partner ? `${partner}: ` : ''}${LAYOUTS[mapping.kind].label}`,
            columns: Object.entries(LAYOUTS[mapping.kind].fields)
              .filter(([key]) => key in mapping.columns)
              .map(([key, field]) => `${field.label}: ${mapping.columns[key]}`)
              .join(' · '),
            by: createdBy,
            forget: (
              <ActionButton action={forget.bind(null, id)} variant="ghost" size="sm">
                Forget
              </ActionButton>
            ),
          },
        }))}
      />
    </Card>
  );
}
