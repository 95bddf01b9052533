import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  AutoRefresh,
  Badge,
  Card,
  Count,
  ListTable,
  PageHeader,
  Stat,
  StatGrid,
  Time,
  type Cells,
  type Tone,
} from '@/components/ui';
import { ADMINS } from '@/lib/core/auth/actor';
import { countJobs, jobList, type Job, type JobState } from '@/lib/operations/health/jobs';
import { getIntake, getStatus } from '@/lib/operations/health/status';
import { listRadiusClients } from '@/lib/workflows/listener/clients';
import { actOnJob } from './actions';
import { ClientsCard, FolderCard, ListenerCard } from './intake-cards';

export const metadata = { title: 'Operations' };

const STATES: Record<JobState, [string, Tone]> = {
  running: ['Running', 'info'],
  waiting: ['Waiting', 'neutral'],
  retrying: ['Will retry', 'warning'],
  failed: ['Failed', 'danger'],
};

const CONFIRM = { title: 'Discard this job?', description: 'Its work will not be done.', label: 'Discard' };

const CELLS: Cells<Job> = {
  task: ({ task, error }) => (
    <>
      <p className="font-medium first-letter:uppercase">{task.replaceAll('-', ' ')}</p>
      <p className="text-muted">{error}</p>
    </>
  ),
  state: ({ state }) => <Badge tone={STATES[state][1]}>{STATES[state][0]}</Badge>,
  actions: ({ id, state }) =>
    (state === 'failed' || state === 'retrying') && (
      <div className="flex justify-end gap-1">
        <ActionButton size="sm" action={actOnJob.bind(null, id, 'retry')}>
          Retry
        </ActionButton>
        <ActionButton size="sm" variant="ghost" action={actOnJob.bind(null, id, 'discard')} confirm={CONFIRM}>
          Discard
        </ActionButton>
      </div>
    ),
};

export default async function OperationsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(ADMINS);
  const [status, intake, clients, jobs, counts] = await Promise.all([
    getStatus(ctx),
    getIntake(ctx),
    listRadiusClients(ctx),
    jobList(ctx).page(await searchParams),
    countJobs(ctx),
  ]);
  const { workers, scheduleRanAt } = status;
  const failing = counts.failed + counts.retrying;
  return (
    <>
      <PageHeader title="Operations" description="Workers, jobs and the live feeds of accounting." />
      <StatGrid>
        <Stat
          label="Workers"
          value={workers}
          tone={workers > 0 ? 'success' : 'danger'}
          hint={
            scheduleRanAt ? (
              <>
                Schedule ran <Time value={scheduleRanAt} />
              </>
            ) : (
              'The schedule has not run yet'
            )
          }
        />
        <Stat
          label="Jobs in the queue"
          value={<Count value={counts.running + counts.waiting} />}
          hint={`${counts.running} running`}
        />
        <Stat
          label="Failing jobs"
          value={<Count value={failing} />}
          tone={failing > 0 ? 'danger' : 'neutral'}
          hint={`${counts.failed} out of attempts`}
        />
        <Stat
          label="Records waiting"
          value={<Count value={intake.waitingRecords} />}
          hint="Made into sessions every 30 seconds"
        />
      </StatGrid>
      <Card flush title="Jobs">
        <ListTable flush label="Jobs" page={jobs} cells={CELLS} empty="Nothing is waiting, and nothing has failed." />
      </Card>
      <div className="grid items-start gap-4 lg:grid-cols-2">
        <ListenerCard intake={intake} state={status.listener} />
        <ClientsCard clients={clients} />
      </div>
      <FolderCard intake={intake} state={status.folder} />
      <AutoRefresh seconds={5} />
    </>
  );
}
