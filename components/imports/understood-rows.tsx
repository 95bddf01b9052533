import type { ReactNode } from 'react';
import { DescriptionList, Table } from '@/components/ui';
import type { Understood } from '@/lib/core/io/reading';

export function PlainRows({
  label,
  headings,
  rows,
}: {
  label: string;
  headings: string[];
  rows: string[][];
}): ReactNode {
  return (
    <div className="overflow-hidden rounded-lg border border-line">
      <Table
        label={label}
        columns={headings.map((header, column) => ({ key: String(column), header }))}
        rows={rows.map((cells, id) => ({ id, cells: Object.fromEntries(cells.entries()) }))}
      />
    </div>
  );
}

export function UnderstoodRows({ understood }: { understood: Understood }): ReactNode {
  const { headings, rows, totals, notes } = understood;
  return (
    <div className="max-w-4xl space-y-3 py-2">
      <PlainRows label="The first rows, as understood" headings={headings} rows={rows} />
      <DescriptionList columns={4} items={totals.map(({ label, value }) => [label, value])} />
      {notes.length > 0 && (
        <ul aria-label="Notes" className="list-disc pl-5 break-words text-muted">
          {notes.map((note) => (
            <li key={note}>{note}</li>
          ))}
        </ul>
      )}
    </div>
  );
}
