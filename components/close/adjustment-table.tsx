import type { ReactNode } from 'react';
import { Amount, Badge, ListTable, type Params } from '@/components/ui';
import type { AdjustmentKind } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import { add } from '@/lib/core/money/decimal';
import type { StatementDraft } from '@/lib/settlement/statements/statement-payments';

const KINDS: Record<AdjustmentKind, string> = {
  correction: 'Correction',
  manual: 'By hand',
  amendment: 'Amendment',
  dispute: 'Dispute',
  'late-usage': 'Changed usage',
  deal: 'Deal',
};

export async function AdjustmentTable({
  ctx,
  params,
  statements,
}: {
  ctx: Context;
  params: Params;
  statements: StatementDraft[];
}): Promise<ReactNode> {
  const rows = statements.flatMap(({ position, parties, currency, period }) =>
    DIRECTIONS.flatMap((direction) => {
      const { terms, adjustments } = position[direction];
      const lines = [
        ...terms.map((line) => ({ ...line, label: 'Monthly terms', reason: line.description, originPeriod: period })),
        ...adjustments.map((line) => ({ ...line, label: KINDS[line.kind] })),
      ];
      return lines.map(({ label, reason, originPeriod, charge, tax }) => ({
        partner: parties.partner.name,
        kind: label,
        reason,
        origin: originPeriod ?? period,
        side: direction === 'inbound' ? 'Receivable' : 'Payable',
        amount: { value: add(charge, tax), currency, places: position.decimalPlaces },
      }));
    }),
  );
  const { source, text } = computed(rows);
  const list = defineList(ctx.db, {
    ...source,
    prefix: 'adjustments.',
    filters: {
      q: search(
        'Partner or reason',
        text(({ partner, reason }) => `${partner} ${reason}`),
      ),
    },
    columns: {
      partner: { header: 'Partner' },
      kind: { header: 'Kind' },
      reason: { header: 'Reason', wrap: true },
      origin: { header: 'Concerns', type: 'month', hideBelow: 'md' },
      side: { header: 'Changes' },
      amount: { header: 'With tax', type: 'amount' },
    },
  });
  return (
    <ListTable
      flush
      label="Adjustments"
      page={await list.page(params)}
      cells={{ kind: ({ kind }) => <Badge>{kind}</Badge>, amount: ({ amount }) => <Amount signed {...amount} /> }}
      empty="None in this month."
    />
  );
}
