import { Ban, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  Badge,
  Checkbox,
  EmptyState,
  FieldRow,
  FormDialog,
  ListTable,
  PageHeader,
  TextField,
  TextLink,
} from '@/components/ui';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { barredList, type BarredRow } from '@/lib/contracts/partners/barred';
import { barAction, liftBarAction } from './actions';

export const metadata = { title: 'Barred subscribers' };

const TONES = { Cancelled: 'neutral', Lifted: 'neutral', 'To come': 'warning', Barred: 'danger' } as const;
type State = keyof typeof TONES;

function stateOf({ since, until }: BarredRow, now: Date): State {
  if (until !== null && until <= since) return 'Cancelled';
  if (until !== null && until <= now) return 'Lifted';
  return since > now ? 'To come' : 'Barred';
}

function LiftDialog({ bar: { id, subscriber }, state }: { bar: BarredRow; state: State }): ReactNode {
  if (state === 'Cancelled') return null;
  return state === 'Lifted' ? (
    <FormDialog
      trigger="It was a mistake"
      size="sm"
      variant="ghost"
      title={`Cancel the past bar on ${subscriber}?`}
      description="Sessions that started under it are accepted, where our answer is still a draft."
      action={liftBarAction.bind(null, id)}
      submit="Cancel the bar"
    >
      <input type="hidden" name="$checkbox" value="mistake" />
      <input type="hidden" name="mistake" value="on" />
    </FormDialog>
  ) : (
    <FormDialog
      trigger="Lift"
      size="sm"
      title={`Lift the bar on ${subscriber}?`}
      description="Sessions that start from now on are accepted again."
      action={liftBarAction.bind(null, id)}
      submit="Lift bar"
    >
      <Checkbox
        name="mistake"
        label="It was a mistake"
        hint="Earlier sessions are accepted too, where our answer is still a draft."
      />
    </FormDialog>
  );
}

export default async function BarredPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const page = await barredList(ctx).page(await searchParams);
  const manages = MANAGERS.includes(ctx.actor.role);
  const now = ctx.now();
  return (
    <>
      <PageHeader
        title="Barred subscribers"
        description="A partner’s bill for a session that starts while its subscriber is barred is rejected as not authorised."
        actions={
          manages && (
            <FormDialog
              trigger="Bar a subscriber"
              icon={<Plus />}
              variant="primary"
              title="Bar a subscriber"
              description="This changes what we accept on bills. Block the subscriber in your AAA server too."
              action={barAction}
              submit="Bar subscriber"
            >
              <TextField name="subscriber" label="Subscriber identity or user name" required />
              <FieldRow>
                <TextField name="since" label="From" type="date" hint="00:00 GMT. Empty: from now." />
                <TextField name="until" label="Until" type="date" hint="Empty: until it is lifted." />
              </FieldRow>
              <TextField name="reason" label="Reason" />
            </FormDialog>
          )
        }
      />
      <ListTable
        label="Barred subscribers"
        page={page}
        exportHref="/api/barred/export"
        cells={{
          subscriber: ({ subscriber }) => (
            <TextLink href={`/sessions?q=${encodeURIComponent(subscriber)}`}>{subscriber}</TextLink>
          ),
          state: (bar) => <Badge tone={TONES[stateOf(bar, now)]}>{stateOf(bar, now)}</Badge>,
          lift: (bar) => manages && <LiftDialog bar={bar} state={stateOf(bar, now)} />,
        }}
        empty={
          <EmptyState icon={Ban} title="Nobody is barred">
            Bar a subscriber whose device was stolen, or whose roaming you no longer pay for.
          </EmptyState>
        }
      />
    </>
  );
}
