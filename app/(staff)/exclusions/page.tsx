import { FilterX, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import {
  Badge,
  Drawer,
  EmptyState,
  FieldRow,
  formatDay,
  ListTable,
  PageHeader,
  param,
  SelectField,
  TextField,
  TextLink,
} from '@/components/ui';
import { isId } from '@/lib/clearing/files/filter-values';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { optionsOf } from '@/lib/core/lists/conditions';
import { excludedSessionList, exclusionList, RULE_LABELS } from '@/lib/workflows/taking-back/list-exclusions';
import { addRule, lift } from './actions';
import { ExcludeDaysDialog } from './exclude-days-dialog';

export const metadata = { title: 'Exclusions' };

function RuleDialog(): ReactNode {
  return (
    <TakeBackDialog
      trigger="Add a rule"
      icon={<Plus />}
      variant="primary"
      title="Exclude by rule"
      description="For test traffic. It holds for the sessions on record, and for those to come."
      action={addRule}
      submit="Add the rule"
    >
      <FieldRow columns={3}>
        <SelectField name="kind" label="Kind" options={optionsOf(RULE_LABELS)} />
        <TextField name="value" label="Name or address" required />
        <TextField name="since" label="From" type="date" hint="Empty: all its sessions." />
      </FieldRow>
    </TakeBackDialog>
  );
}

export default async function ExclusionsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const shown = Number(param(params, 'exclusion'));
  const manages = MANAGERS.includes(ctx.actor.role);
  return (
    <>
      <PageHeader
        title="Exclusions"
        description="An excluded session is kept, and counts for nothing. Lifting the exclusion brings it back."
        actions={
          manages && (
            <>
              <ExcludeDaysDialog ctx={ctx} />
              <RuleDialog />
            </>
          )
        }
      />
      <ListTable
        label="Exclusions"
        page={await exclusionList(ctx).page(params)}
        drawerParam="exclusion"
        cells={{
          what: ({ kind, value, since }) => (
            <span className="wrap-anywhere">
              <span className="text-muted">{kind === 'sessions' ? 'By hand' : RULE_LABELS[kind]}</span> {value}
              {since && <span className="text-muted"> from {formatDay(since)}</span>}
            </span>
          ),
          state: ({ liftedAt }) => (
            <Badge tone={liftedAt ? 'neutral' : 'warning'}>{liftedAt ? 'Lifted' : 'In force'}</Badge>
          ),
          lift: ({ id, liftedAt }) =>
            manages &&
            !liftedAt && (
              <TakeBackDialog
                trigger="Lift"
                size="sm"
                title="Lift this exclusion?"
                description="Its sessions count again. Those that were never billed go in the next bill."
                action={lift.bind(null, id)}
                submit="Lift the exclusion"
              />
            ),
        }}
        empty={
          <EmptyState icon={FilterX} title="Nothing is excluded">
            Add a rule for test traffic, or tick single sessions under <TextLink href="/sessions">Sessions</TextLink>.
          </EmptyState>
        }
      />
      {isId(shown) && (
        <Drawer wide param="exclusion" title="Excluded sessions">
          <ListTable
            label="Excluded sessions"
            page={await excludedSessionList(ctx, shown).page(params)}
            empty="It holds no session now."
          />
        </Drawer>
      )}
    </>
  );
}
