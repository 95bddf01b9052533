import { Timer } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  Badge,
  ButtonLink,
  Card,
  DescriptionList,
  EmptyState,
  formatAmount,
  formatCount,
  ListTable,
  Notice,
  PageHeader,
  Stat,
  StatGrid,
  TextLink,
  Time,
  type Cells,
} from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { getStatus } from '@/lib/operations/health/status';
import { automationList, listAutomation, type AutomationView } from '@/lib/workflows/schedule/automation';
import { connectionList, type ConnectionView } from '@/lib/workflows/transport/list-connections';
import { switchAllOn, switchPartner } from './actions';
import { SettingsDialog } from './settings-dialog';

export const metadata = { title: 'Automation' };

const TIMETABLE: [string, string][] = [
  ['02:00 GMT', 'Yesterday is cleared. If its accounting is missing, clearing waits for it until 11:00.'],
  ['After the hold', 'Answers are released, unless they reject too much or our own accounting is missing.'],
  ['12:00 GMT', "A partner's daily file that has not come is flagged, as are unanswered files and missing rates."],
  ['On the 1st', 'The close is drafted, with a reminder a day before the X4 files are due. A person closes the month.'],
];

function connectionOf({ partner, wrx }: AutomationView, connections: ConnectionView[]): ConnectionView | undefined {
  const route = connections.find(({ peer }) => peer === partner) ?? connections.find(({ peer }) => peer === wrx);
  return route?.enabled ? route : undefined;
}

function describeDelivery(settings: AutomationView, connections: ConnectionView[]): string {
  const connection = connectionOf(settings, connections);
  if (!connection) return 'By hand';
  return connection.protocol.toUpperCase() + (connection.peer === settings.partner ? '' : ` via ${connection.peer}`);
}

const CELLS: Cells<AutomationView> = {
  partner: ({ name, partner }) => (
    <>
      <span className="font-medium">{name}</span> <span className="text-muted">{partner}</span>
    </>
  ),
  enabled: ({ enabled }) => <Badge tone={enabled ? 'success' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>,
  thresholds: ({ dailyMegabytes, dailyCharge, currency }) =>
    [dailyMegabytes && `${formatCount(dailyMegabytes)} MB`, dailyCharge && formatAmount(dailyCharge, currency)]
      .filter(Boolean)
      .join(' or ') || <span className="text-muted">Not set</span>,
  actions: (settings) => (
    <div className="flex justify-end gap-1">
      <SettingsDialog settings={settings} />
      <ActionButton size="sm" action={switchPartner.bind(null, settings.partner, !settings.enabled)}>
        {settings.enabled ? 'Switch off' : 'Switch on'}
      </ActionButton>
    </div>
  ),
};

export default async function AutomationPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const [partners, connections, status] = await Promise.all([
    listAutomation(ctx),
    connectionList(ctx).rows(),
    getStatus(ctx),
  ]);
  const page = await automationList(ctx, partners).page(await searchParams);
  const on = partners.filter(({ enabled }) => enabled).length;
  const connected = partners.filter((settings) => connectionOf(settings, connections)).length;
  const feeds = [status.listener && 'RADIUS', status.folder && 'Folder'].filter(Boolean).join(' and ');
  const feedFails = status.listener?.ok === false || status.folder?.ok === false;
  const confirm = {
    title: 'Switch automation on for every partner?',
    description: 'Days that are due are cleared at once, and answers whose hold is over are released.',
    label: 'Switch on',
  };
  return (
    <>
      <PageHeader
        title="Automation"
        description="Let an ordinary day clear itself. The schedule does nothing for a partner until you switch it on."
        actions={
          <>
            <ButtonLink href="/holds">Held days</ButtonLink>
            {on < partners.length && (
              <ActionButton variant="primary" action={switchAllOn} confirm={confirm}>
                Switch on for all
              </ActionButton>
            )}
          </>
        }
      />
      {on > 0 && status.workers === 0 && (
        <Notice tone="danger" title="No worker is running">
          Nothing is cleared or sent until one is. It will catch up when it starts.
        </Notice>
      )}
      <StatGrid>
        <Stat
          label="Accounting comes by"
          value={feeds || 'Upload'}
          tone={feedFails ? 'danger' : feeds ? 'success' : 'neutral'}
          hint={feedFails ? 'A feed is not working' : feeds ? 'Live' : 'An administrator can add a live feed'}
          href={ctx.actor.role === 'admin' ? '/operations' : undefined}
        />
        <Stat
          label="Partners on the schedule"
          value={`${on} of ${partners.length}`}
          tone={on > 0 ? 'success' : 'neutral'}
          hint={
            on > 0 && status.scheduleRanAt ? (
              <>
                Last run <Time value={status.scheduleRanAt} />
              </>
            ) : (
              'It runs every five minutes'
            )
          }
        />
        <Stat
          label="Partners connected"
          value={`${connected} of ${partners.length}`}
          tone={connected > 0 ? 'success' : 'neutral'}
          hint="By SFTP, FTPS or FTP"
          href="/connections"
        />
      </StatGrid>
      <ListTable
        label="Automation by partner"
        page={page}
        cells={{
          ...CELLS,
          delivery: (settings) => <TextLink href="/connections">{describeDelivery(settings, connections)}</TextLink>,
        }}
        options={{ q: partners.length > 10 ? undefined : false }}
        empty={
          <EmptyState
            icon={Timer}
            title="No partner to automate yet"
            action={<ButtonLink href="/agreements">Go to agreements</ButtonLink>}
          >
            A partner appears here once an agreement with it is signed.
          </EmptyState>
        }
      />
      <Card title="What the schedule does">
        <DescriptionList items={TIMETABLE} columns={2} />
      </Card>
    </>
  );
}
