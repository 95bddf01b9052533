import type { ReactNode } from 'react';
import { Amount, Badge, formatPeriod, Table } from '@/components/ui';
import type { AdjustmentKind } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { add } from '@/lib/core/money/decimal';
import type { StatementDraft } from '@/lib/settlement/statements/plan-close';

const KINDS: Record<AdjustmentKind, string> = {
  correction: 'Correction',
  manual: 'By hand',
  amendment: 'Amendment',
  dispute: 'Dispute',
  'late-usage': 'Late usage',
};

export function AdjustmentTable({ statements }: { statements: StatementDraft[] }): ReactNode {
  const rows = statements.flatMap(({ position, parties, currency, period }) =>
    DIRECTIONS.flatMap((direction) => {
      const { terms, adjustments } = position[direction];
      const lines = [
        ...terms.map((line) => ({ ...line, label: 'Monthly terms', reason: line.description, originPeriod: period })),
        ...adjustments.map((line) => ({ ...line, label: KINDS[line.kind] })),
      ];
      return lines.map(({ label, reason, originPeriod, charge, tax }) => ({
        partner: parties.partner.name,
        kind: <Badge>{label}</Badge>,
        reason,
        origin: formatPeriod(originPeriod ?? period),
        side: direction === 'inbound' ? 'Receivable' : 'Payable',
        amount: <Amount signed value={add(charge, tax)} currency={currency} places={position.decimalPlaces} />,
      }));
    }),
  );
  return (
    <Table
      label="Adjustments"
      columns={[
        { key: 'partner', header: 'Partner' },
        { key: 'kind', header: 'Kind' },
        { key: 'reason', header: 'Reason', wrap: true },
        { key: 'origin', header: 'Concerns', hideBelow: 'md' },
        { key: 'side', header: 'Changes' },
        { key: 'amount', header: 'With tax', align: 'right' },
      ]}
      rows={rows.map((cells, id) => ({ id, cells }))}
      empty="None in this month."
    />
  );
}
