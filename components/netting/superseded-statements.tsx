import type { ReactNode } from 'react';
import { Card, ListTable, type Params } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { defineList } from '@/lib/core/lists/define-list';
import type { Period } from '@/lib/core/time/calendar';
import { listSuperseded, statementOutcome } from '@/lib/settlement/statements/statements';
import { StatementLinks } from './statement-links';

interface Props {
  ctx: Context;
  params: Params;
  period: Period;
}

export async function SupersededStatements({ ctx, params, period }: Props): Promise<ReactNode> {
  const statements = await listSuperseded(ctx, period);
  if (statements.length === 0) return null;
  const list = defineList(ctx.db, {
    ...computed(statements).source,
    prefix: 'superseded.',
    columns: {
      outcome: { header: 'It said', value: statementOutcome, wrap: true },
      partner: ctx.actor.role !== 'partner' && { header: 'Partner', hideBelow: 'md' },
      supersededAt: { header: 'Superseded', type: 'time', hideBelow: 'sm' },
      files: { header: '', align: 'right' },
    },
  });
  return (
    <Card flush title="Superseded statements" description="The month was reopened. Nothing is owed on these.">
      <ListTable
        flush
        label="Superseded statements"
        page={await list.page(params)}
        cells={{ files: ({ id }) => <StatementLinks id={id} /> }}
      />
    </Card>
  );
}
