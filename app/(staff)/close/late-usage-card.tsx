import type { ReactNode } from 'react';
import { ActionButton, Card, Code, ListTable, plural, TextLink, type FormAction, type Params } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { defineList } from '@/lib/core/lists/define-list';
import { add } from '@/lib/core/money/decimal';
import type { LateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { lateUsageFingerprint } from '@/lib/settlement/adjustments/decide-late-usage';
import { decide } from './actions';

interface Props {
  ctx: Context;
  params: Params;
  proposals: LateUsage[];
  mayDecide: boolean;
}

export async function LateUsageCard({ ctx, params, proposals, mayDecide }: Props): Promise<ReactNode> {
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
  const list = defineList(ctx.db, {
    ...computed(proposals).source,
    prefix: 'late.',
    columns: {
      partner: { header: 'Partner' },
      session: { header: 'Session' },
      period: { header: 'Billed in', type: 'month' },
      amount: { header: 'Difference, with tax', type: 'amount', value: (usage) => add(usage.charge, usage.tax) },
      actions: { header: '', align: 'right' },
    },
  });
  return (
    <Card
      flush
      id="late-usage"
      title="Usage that changed after billing"
      description="It was reported late, withdrawn or excluded. Finance posts the difference as an adjustment, or dismisses it."
      actions={proposals.length > 1 && buttons(proposals, ` all ${proposals.length}`)}
    >
      <ListTable
        flush
        label="Usage that changed after billing"
        page={await list.page(params)}
        cells={{
          session: ({ multiSessionId, sessions, fileId, fileName }) =>
            multiSessionId === null ? (
              <TextLink href={`/files/${fileId}`}>
                {plural(sessions, 'session')} in {fileName}
              </TextLink>
            ) : (
              <TextLink href={`/sessions?q=${encodeURIComponent(multiSessionId)}`}>
                <Code>{multiSessionId}</Code>
              </TextLink>
            ),
          actions: (usage) => buttons([usage], ''),
        }}
      />
    </Card>
  );
}
