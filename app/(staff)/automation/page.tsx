import { Timer } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  Amount,
  Badge,
  ButtonLink,
  Card,
  DataTable,
  DayText,
  DescriptionList,
  EmptyState,
  formatAmount,
  formatCount,
  Notice,
  PageHeader,
  pageInMemory,
  readTableQuery,
  Stat,
  StatGrid,
  TextLink,
  Time,
  type Column,
  type Row,
} from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { getStatus } from '@/lib/operations/health/status';
import { listAutomation, type AutomationView } from '@/lib/workflows/schedule/automation';
import { listConnections, type ConnectionView } from '@/lib/workflows/transport/list-connections';
import { switchAllOn, switchPartner } from './actions';
import { SettingsDialog } from './settings-dialog';

export const metadata = { title: 'Automation' };

const COLUMNS: Column[] = [
  { key: 'partner', header: 'Partner' },
  { key: 'state', header: 'Automation' },
  { key: 'cleared', header: 'Last day run', hideBelow: 'md' },
  { key: 'hold', header: 'Hold', align: 'right', hideBelow: 'md' },
  { key: 'limit', header: 'Rejects unattended below', align: 'right', hideBelow: 'lg' },
  { key: 'thresholds', header: 'High usage over', hideBelow: 'lg' },
  { key: 'delivery', header: 'Delivery', hideBelow: 'md' },
  { key: 'actions', header: '', align: 'right' },
];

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

function toRow(settings: AutomationView, connection: ConnectionView | undefined): Row {
  const { partner, enabled, currency, dailyMegabytes, dailyCharge } = settings;
  const thresholds = [
    dailyMegabytes && `${formatCount(dailyMegabytes)} MB`,
    dailyCharge && formatAmount(dailyCharge, currency),
  ];
  const through = connection?.peer === partner ? '' : ` via ${connection?.peer}`;
  return {
    id: partner,
    cells: {
      partner: (
        <>
          <span className="font-medium">{settings.name}</span> <span className="text-muted">{partner}</span>
        </>
      ),
      state: <Badge tone={enabled ? 'success' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>,
      cleared: settings.clearedThrough ? (
        <DayText value={settings.clearedThrough} />
      ) : (
        <span className="text-muted">–</span>
      ),
      hold: `${settings.holdHours} h`,
      limit: <Amount value={settings.releaseBelow} currency={currency} />,
      thresholds: thresholds.filter(Boolean).join(' or ') || <span className="text-muted">Not set</span>,
      delivery: (
        <TextLink href="/connections">{connection ? connection.protocol.toUpperCase() + through : 'By hand'}</TextLink>
      ),
      actions: (
        <div className="flex justify-end gap-1">
          <SettingsDialog settings={settings} />
          <ActionButton size="sm" action={switchPartner.bind(null, partner, !enabled)}>
            {enabled ? 'Switch off' : 'Switch on'}
          </ActionButton>
        </div>
      ),
    },
  };
}

export default async function AutomationPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const [partners, connections, status] = await Promise.all([
    listAutomation(ctx),
    listConnections(ctx),
    getStatus(ctx),
  ]);
  const query = readTableQuery(await searchParams);
  const { rows, total } = pageInMemory(partners, query, { text: ({ name, partner }) => `${name} ${partner}` });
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
          on < partners.length && (
            <ActionButton variant="primary" action={switchAllOn} confirm={confirm}>
              Switch on for all
            </ActionButton>
          )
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
      <DataTable
        label="Automation by partner"
        columns={COLUMNS}
        rows={rows.map((settings) => toRow(settings, connectionOf(settings, connections)))}
        total={total}
        search={partners.length > 10 ? 'Search partners' : undefined}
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
