import type { ReactNode } from 'react';
import { ActionButton, Card, DayText, formatDay, Notice, plural, Table, TextLink } from '@/components/ui';
import { signedTimeline } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { describeGap } from '@/lib/contracts/agreements/terms/version-outlook';
import type { Context } from '@/lib/core/auth/actor';
import { listGaps, listWaiting, type Waiting } from '@/lib/usage/suspense/lack-of-service';
import { addDays, type Day } from '@/lib/core/time/calendar';
import { withdrawTerminationAction } from '../actions';
import { AmendDialog, MoveStartDialog, ResumeMemberDialog } from './service-dialogs';

interface Props {
  view: AgreementView;
  manages: boolean;
  today: Day;
}

const lastDayBefore = (until: Day | null): ReactNode =>
  until === null ? <span className="text-muted">No end</span> : <DayText value={addDays(until, -1)} />;

export function WithdrawTermination({ view }: { view: AgreementView }): ReactNode {
  const confirm = {
    title: 'Withdraw the termination?',
    description: 'The agreement runs on, and the partner is told.',
    label: 'Withdraw termination',
  };
  return (
    <ActionButton action={withdrawTerminationAction.bind(null, view.id)} confirm={confirm}>
      Keep the agreement
    </ActionButton>
  );
}

/** The members whose suspension has not ended. */
export function SuspendedMembers({ view, manages, today }: Props): ReactNode {
  if (view.status === 'terminated') return null;
  return view.standing.suspensions
    .filter(({ until }) => until === null)
    .map(({ partner, from }) => (
      <Notice
        key={partner}
        tone="warning"
        title={`${view.names[partner]} is suspended from ${formatDay(from)}`}
        actions={
          manages && (
            <ResumeMemberDialog view={view} member={partner} on={from > today ? from : today}>
              Resume member
            </ResumeMemberDialog>
          )
        }
      >
        The other members keep their service, and are not told.
      </Notice>
    ));
}

function cureOf(view: AgreementView, { lack, since }: Waiting): [advice: string, action?: ReactNode] {
  const day = formatDay(since);
  if (lack === 'not_launched') return [`When it goes commercial, choose ${day} as the first day of service.`];
  if (lack === 'suspended') return ['Only a resumption from an earlier day ends the wait.'];
  if (lack === 'before_service')
    return [
      'An earlier start ends the wait.',
      <MoveStartDialog key="move" view={view} from={view.commercialPeriods[0].from} to={since} variant="primary">
        Start on {day}
      </MoveStartDialog>,
    ];
  if (view.status === 'terminated') return ['A terminated agreement cannot be amended.'];
  const then = lack === 'before_terms' ? ', and then let service start on it' : '';
  const advice = `Sign a version from that day${then}.`;
  if (view.pending) return [`${advice} Version ${view.pending.number} is not signed yet.`];
  return [
    advice,
    <AmendDialog key="amend" view={view} from={since} variant="primary">
      Amend from {day}
    </AmendDialog>,
  ];
}

function Suspensions({ view, manages }: Props): ReactNode {
  const suspensions = view.standing.suspensions.filter(({ from, until }) => from !== until);
  if (suspensions.length === 0) return null;
  const mayChange = manages && view.status !== 'terminated';
  return (
    <Card title="Suspensions of single members" flush>
      <Table
        label="Suspensions of single members"
        columns={[
          { key: 'member', header: 'Member', wrap: true },
          { key: 'from', header: 'First day' },
          { key: 'until', header: 'Last day' },
          { key: 'move', header: '', align: 'right' },
        ]}
        rows={suspensions.map(({ partner, from, until }, id) => ({
          id,
          cells: {
            member: view.names[partner],
            from: <DayText value={from} />,
            until: lastDayBefore(until),
            move: mayChange && until && id === suspensions.findLastIndex((each) => each.partner === partner) && (
              <ResumeMemberDialog view={view} member={partner} on={until} size="sm">
                Move the end
              </ResumeMemberDialog>
            ),
          },
        }))}
      />
    </Card>
  );
}

export async function ServicePanel({ ctx, ...props }: Props & { ctx: Context }): Promise<ReactNode> {
  const { view, manages } = props;
  const [waiting, gaps] = await Promise.all([listWaiting(ctx, view), listGaps(ctx, view)]);
  const [first] = signedTimeline(view.versions);
  return (
    <>
      {waiting.map((group) => {
        const [advice, action] = cureOf(view, group);
        return (
          <Notice
            key={group.lack}
            tone="warning"
            title={`${plural(group.sessions, 'session waits', 'sessions wait')} in suspense, since ${formatDay(group.since)}`}
            actions={manages && action}
          >
            {group.why} {advice}
          </Notice>
        );
      })}
      {gaps.map(({ bill, ...gap }) => (
        <Notice key={gap.from} tone={bill ? 'danger' : 'neutral'} title={describeGap(gap)}>
          {bill ? (
            <>
              Yet <TextLink href={`/files/${bill.id}`}>{bill.name}</TextLink> billed sessions of those days, and a bill
              stands. Sign a version that covers them, or post an adjustment.
            </>
          ) : (
            'There is no service on them.'
          )}
        </Notice>
      ))}
      <Card
        title="Days of service"
        description={`A session is billed if it starts on one of these days, under a signed version.${first ? ` The first version is from ${formatDay(first.effectiveFrom)}.` : ''}`}
        flush
      >
        <Table
          label="Days of service"
          columns={[
            { key: 'from', header: 'First day' },
            { key: 'until', header: 'Last day' },
            { key: 'move', header: '', align: 'right' },
          ]}
          rows={view.commercialPeriods.map(({ from, until }) => ({
            id: from,
            cells: {
              from: <DayText value={from} />,
              until: lastDayBefore(until),
              move: manages && (
                <MoveStartDialog view={view} from={from} to={from} size="sm">
                  Move the start
                </MoveStartDialog>
              ),
            },
          }))}
          empty="Service has not started."
        />
      </Card>
      <Suspensions {...props} />
    </>
  );
}
