import type { ReactNode } from 'react';
import { ActionButton, Amount, Card, Code, formatPeriod, Table, TextLink, type FormAction } from '@/components/ui';
import { add } from '@/lib/core/money/decimal';
import { lateUsageFingerprint, type LateUsage } from '@/lib/settlement/adjustments/decide-late-usage';
import { decide } from './actions';

const SHOWN = 50;

export function LateUsageCard({ proposals, mayDecide }: { proposals: LateUsage[]; mayDecide: boolean }): ReactNode {
  if (proposals.length === 0) return null;
  const action = (chosen: LateUsage[], decision: 'posted' | 'dismissed'): FormAction =>
    decide.bind(
      null,
      chosen.map(({ id }) => id),
      lateUsageFingerprint(chosen),
      decision,
    );
  const buttons = (chosen: LateUsage[], suffix: string): ReactNode =>
    mayDecide && (
      <span className="inline-flex gap-2">
        <ActionButton size="sm" variant="ghost" action={action(chosen, 'dismissed')}>
          Dismiss{suffix}
        </ActionButton>
        <ActionButton size="sm" action={action(chosen, 'posted')}>
          Post{suffix}
        </ActionButton>
      </span>
    );
  return (
    <Card
      flush
      id="late-usage"
      title="Usage learned after billing"
      description="Finance posts it as an adjustment, or dismisses it."
      actions={proposals.length > 1 && buttons(proposals, ` all ${proposals.length}`)}
    >
      <Table
        label="Usage learned after billing"
        columns={[
          { key: 'partner', header: 'Partner' },
          { key: 'session', header: 'Session' },
          { key: 'period', header: 'Billed in' },
          { key: 'amount', header: 'Not billed, with tax', align: 'right' },
          { key: 'actions', header: '', align: 'right' },
        ]}
        rows={proposals.slice(0, SHOWN).map((usage) => ({
          id: usage.id,
          cells: {
            partner: usage.partner,
            session: (
              <TextLink href={`/sessions?q=${encodeURIComponent(usage.multiSessionId)}`}>
                <Code>{usage.multiSessionId}</Code>
              </TextLink>
            ),
            period: formatPeriod(usage.period),
            amount: <Amount value={add(usage.charge, usage.tax)} currency={usage.currency} />,
            actions: buttons([usage], ''),
          },
        }))}
      />
    </Card>
  );
}
