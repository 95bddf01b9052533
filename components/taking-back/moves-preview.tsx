import type { ReactNode } from 'react';
import { Amount, formatPeriod, plural, Table } from '@/components/ui';
import { FIGURES, sumMoves, type Move } from '@/lib/workflows/taking-back/figures';
import type { TakenBack } from '@/lib/workflows/taking-back/take-back';

const MOST_UNSUMMED = 10;

function MoveTable({ label, moves }: { label: string; moves: Move[] }): ReactNode {
  return (
    <div className="overflow-hidden rounded-lg border">
      <Table
        label={label}
        columns={[
          { key: 'figure', header: 'Figure', wrap: true },
          { key: 'partner', header: 'Partner' },
          { key: 'period', header: 'Month' },
          { key: 'amount', header: 'Change, with tax', align: 'right' },
        ]}
        rows={moves.map(({ figure, partner, period, currency, amount }, id) => ({
          id,
          cells: {
            figure: FIGURES[figure],
            partner: partner ?? 'All',
            period: period && formatPeriod(period),
            amount: <Amount signed value={amount} currency={currency} />,
          },
        }))}
      />
    </div>
  );
}

export function MovesPreview({ preview: { notes, moves } }: { preview: TakenBack }): ReactNode {
  const isLong = moves.length > MOST_UNSUMMED;
  return (
    <section aria-label="Preview" className="space-y-3 border-t pt-4">
      <h3 className="font-semibold">What this would do</h3>
      <ul className="list-disc space-y-1 pl-5 text-[13px] break-words empty:hidden">
        {notes.map((note, place) => (
          <li key={place}>{note}</li>
        ))}
      </ul>
      {moves.length === 0 ? (
        <p className="text-[13px] text-muted">No money moves.</p>
      ) : (
        <MoveTable
          label="Money that moves"
          moves={isLong ? sumMoves(moves.map((move) => ({ ...move, partner: null }))) : moves}
        />
      )}
      {isLong && (
        <details className="space-y-2 text-[13px]">
          <summary className="cursor-pointer text-accent">By partner: {plural(moves.length, 'figure')}</summary>
          <MoveTable label="By partner" moves={moves} />
        </details>
      )}
    </section>
  );
}
