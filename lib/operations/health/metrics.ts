import { count, inArray, isNull } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { alerts } from '@/db/schema/operations';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { epochOf } from '@/lib/core/time/calendar';
import { connectionList } from '@/lib/workflows/transport/list-connections';
import { countJobs } from './jobs';
import { getIntake, getStatus } from './status';

/** A number alone, or a label's name with the number for each of its values. */
type Samples = number | [label: string, values: [string | null, number][]];

function metric(name: string, help: string, samples: Samples): string {
  const full = `roamledger_${name}`;
  const lines =
    typeof samples === 'number'
      ? [`${full} ${samples}`]
      : samples[1].map(([value, figure]) => `${full}{${samples[0]}=${JSON.stringify(value)}} ${figure}`);
  const type = name.endsWith('_total') ? 'counter' : 'gauge';
  return [`# HELP ${full} ${help}`, `# TYPE ${full} ${type}`, ...lines, ''].join('\n');
}

/** Prometheus's text format. The figures come from the database, so every web process gives the same. */
export async function renderMetrics(ctx: Context): Promise<string> {
  requireRole(ctx.actor, ADMINS);
  const [status, intake, jobs, peers, open, unanswered] = await Promise.all([
    getStatus(ctx),
    getIntake(ctx),
    countJobs(ctx),
    connectionList(ctx).rows(),
    ctx.db.select({ kind: alerts.kind, n: count() }).from(alerts).where(isNull(alerts.closedAt)).groupBy(alerts.kind),
    ctx.db
      .select({ state: clearingFiles.answerState, n: count() })
      .from(clearingFiles)
      .where(inArray(clearingFiles.answerState, ['draft', 'awaited']))
      .groupBy(clearingFiles.answerState),
  ]);
  const seconds = (time: Date | null): number => (time ? epochOf(time) : 0);
  return [
    metric('workers', 'Workers heard from in the last minute.', status.workers),
    metric('schedule_last_run_timestamp_seconds', 'When the schedule last finished.', seconds(status.scheduleRanAt)),
    metric('jobs', 'Jobs in the queue.', ['state', Object.entries(jobs)]),
    metric('radius_listening', 'Whether a listener is up.', Number(status.listener?.ok ?? false)),
    metric('radius_packets_total', 'RADIUS packets by what became of them.', [
      'outcome',
      intake.packets.map(({ outcome, packets }) => [outcome, packets]),
    ]),
    metric('accounting_inbox_records', 'Records stored but not yet in sessions.', intake.waitingRecords),
    metric('connection_failures', 'Failed exchanges in a row.', [
      'peer',
      peers.map((peer) => [peer.peer, peer.failures]),
    ]),
    metric('connection_last_success_timestamp_seconds', 'The last exchange without a fault.', [
      'peer',
      peers.map((peer) => [peer.peer, seconds(peer.lastSuccessAt)]),
    ]),
    metric('alerts_open', 'Open alerts.', ['kind', open.map(({ kind, n }) => [kind, n])]),
    metric('unanswered_files', 'Our draft answers, and answers that we await.', [
      'state',
      unanswered.map(({ state, n }) => [state, n]),
    ]),
  ].join('');
}
