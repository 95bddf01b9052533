import { Plus, Webhook } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  AutoRefresh,
  Badge,
  Card,
  Checkbox,
  EmptyState,
  FieldGroup,
  FormDialog,
  ListTable,
  PageHeader,
  TextField,
  Time,
  type Cells,
  type Tone,
} from '@/components/ui';
import { WEBHOOK_EVENTS } from '@/db/schema/other-systems';
import { EVENTS } from '@/lib/api/webhooks/events';
import {
  DELIVERY_STATES,
  deliveryList,
  listWebhooks,
  type LoggedDelivery,
  type WebhookView,
} from '@/lib/api/webhooks/list-webhooks';
import { ADMINS } from '@/lib/core/auth/actor';
import { add, change, remove, renew, resend, sendTest } from './actions';

export const metadata = { title: 'Webhooks' };

const TONES: Record<LoggedDelivery['status'], Tone> = { waiting: 'info', delivered: 'success', failed: 'danger' };

const CELLS: Cells<LoggedDelivery> = {
  status: ({ status, attempts }) =>
    status === 'waiting' && attempts > 0 ? (
      <Badge tone="warning">Will retry</Badge>
    ) : (
      <Badge tone={TONES[status]}>{DELIVERY_STATES[status]}</Badge>
    ),
  outcome: ({ outcome, attempts, dueAt }) =>
    outcome && (
      <>
        {outcome}
        {attempts > 1 && <span className="text-muted"> · attempt {attempts}</span>}
        {dueAt && (
          <span className="text-muted">
            {' '}
            · next at <Time value={dueAt} />
          </span>
        )}
      </>
    ),
};

function Fields({ hook }: { hook?: WebhookView }): ReactNode {
  return (
    <>
      <TextField
        name="url"
        label="Address"
        placeholder="https://erp.example/roaming"
        defaultValue={hook?.url}
        hint="Plain http:// works only within your own network."
        required
      />
      <FieldGroup title="Send a message when">
        {WEBHOOK_EVENTS.map((event) => (
          <Checkbox
            key={event}
            name="events[]"
            value={event}
            label={EVENTS[event].label}
            defaultChecked={hook?.events.includes(event) ?? true}
          />
        ))}
      </FieldGroup>
      {hook && (
        <Checkbox
          name="enabled"
          label="Switched on"
          hint="What happens while it is off is never sent."
          defaultChecked={hook.enabled}
        />
      )}
    </>
  );
}

function Endpoint({ hook }: { hook: WebhookView }): ReactNode {
  const { id, url, events, enabled, undelivered } = hook;
  return (
    <li className="flex flex-wrap items-center justify-between gap-x-6 gap-y-2 px-4 py-3">
      <div className="min-w-0">
        <p className="flex flex-wrap items-center gap-2 font-medium wrap-anywhere">
          {url}
          {!enabled && <Badge>Off</Badge>}
          {undelivered > 0 && <Badge tone="warning">{undelivered} not delivered</Badge>}
        </p>
        <p className="text-[13px] text-muted">{events.join(', ')}</p>
      </div>
      <div className="flex flex-wrap gap-1">
        {enabled && undelivered > 0 && (
          <ActionButton size="sm" action={resend.bind(null, id)}>
            Send again
          </ActionButton>
        )}
        {enabled && (
          <ActionButton size="sm" action={sendTest.bind(null, id)}>
            Send a test
          </ActionButton>
        )}
        <FormDialog
          trigger="Change"
          size="sm"
          variant="ghost"
          title="Change the webhook"
          submit="Save"
          action={change.bind(null, id)}
        >
          <Fields hook={hook} />
        </FormDialog>
        <FormDialog
          trigger="New secret"
          size="sm"
          variant="ghost"
          title="Make a new secret?"
          description="For 24 hours, each message is signed with both."
          submit="Make it"
          action={renew.bind(null, id)}
        />
        <ActionButton
          size="sm"
          variant="ghost"
          action={remove.bind(null, id)}
          confirm={{
            title: 'Remove this webhook?',
            description: 'Its log and its waiting messages go too.',
            label: 'Remove',
          }}
        >
          Remove
        </ActionButton>
      </div>
    </li>
  );
}

export default async function WebhooksPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(ADMINS);
  const [hooks, log] = await Promise.all([listWebhooks(ctx), deliveryList(ctx).page(await searchParams)]);
  return (
    <>
      <PageHeader
        title="Webhooks"
        description="Tell another system what happens here. Each message is signed, and is tried for three days."
        actions={
          <FormDialog
            trigger="New webhook"
            icon={<Plus />}
            variant="primary"
            title="New webhook"
            submit="Add webhook"
            action={add}
          >
            <Fields />
          </FormDialog>
        }
      />
      <Card flush>
        {hooks.length === 0 ? (
          <EmptyState icon={Webhook} title="No webhooks">
            Add one for an ERP or a data warehouse, so that it need not keep asking.
          </EmptyState>
        ) : (
          <ul aria-label="Webhooks" className="divide-y">
            {hooks.map((hook) => (
              <Endpoint key={hook.id} hook={hook} />
            ))}
          </ul>
        )}
      </Card>
      {hooks.length > 0 && (
        <Card flush title="Log" description="The messages of the last 30 days.">
          <ListTable flush label="Messages" page={log} cells={CELLS} empty="Nothing has been sent yet." />
        </Card>
      )}
      {log.rows.some(({ status }) => status === 'waiting') && <AutoRefresh seconds={3} />}
    </>
  );
}
