import { Ban, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  Badge,
  Checkbox,
  DataTable,
  EmptyState,
  FieldRow,
  FormDialog,
  PageHeader,
  pageInMemory,
  readTableQuery,
  TextField,
  TextLink,
  Time,
} from '@/components/ui';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { listBarred } from '@/lib/contracts/partners/barred';
import { barAction, liftBarAction } from './actions';

export const metadata = { title: 'Barred subscribers' };

export default async function BarredPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const query = readTableQuery(await searchParams, { sorts: ['since', 'subscriber'], defaultSort: '-since' });
  const { rows, total } = pageInMemory(await listBarred(ctx, query.q), query, {
    sorts: { since: (bar) => bar.since, subscriber: (bar) => bar.subscriber },
  });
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
      <DataTable
        label="Barred subscribers"
        search="Subscriber or reason"
        defaultSort="-since"
        exportHref="/api/barred/export"
        total={total}
        columns={[
          { key: 'subscriber', header: 'Subscriber', sortable: true, wrap: true },
          { key: 'state', header: 'State' },
          { key: 'since', header: 'From', sortable: true },
          { key: 'until', header: 'Until', hideBelow: 'md' },
          { key: 'reason', header: 'Reason', wrap: true, hideBelow: 'md' },
          { key: 'lift', header: '', align: 'right' },
        ]}
        rows={rows.map(({ id, subscriber, since, until, reason }) => {
          const cancelled = until !== null && until <= since;
          const over = cancelled || (until !== null && until <= now);
          return {
            id,
            cells: {
              subscriber: <TextLink href={`/sessions?q=${encodeURIComponent(subscriber)}`}>{subscriber}</TextLink>,
              state: over ? (
                <Badge tone="neutral">{cancelled ? 'Cancelled' : 'Lifted'}</Badge>
              ) : since > now ? (
                <Badge tone="warning">To come</Badge>
              ) : (
                <Badge tone="danger">Barred</Badge>
              ),
              since: <Time value={since} />,
              until: <Time value={until} />,
              reason,
              lift:
                manages &&
                !cancelled &&
                (over ? (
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
                )),
            },
          };
        })}
        empty={
          <EmptyState icon={Ban} title="Nobody is barred">
            Bar a subscriber whose device was stolen, or whose roaming you no longer pay for.
          </EmptyState>
        }
      />
    </>
  );
}
