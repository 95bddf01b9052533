import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ActionButton,
  Amount,
  Bytes,
  Code,
  DataTable,
  Duration,
  EmptyState,
  formatAmount,
  hrefWith,
  param,
  Tabs,
  Time,
  type Column,
  type Filter,
} from '@/components/ui';
import { siftFilters } from '@/lib/core/lists/filters';
import { add, subtract } from '@/lib/core/money/decimal';
import { searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { codeLabel, OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import { listBilled } from '@/lib/clearing/diff/list-billed';
import { differenceFilterSchema, listDifferences } from '@/lib/clearing/diff/list-differences';
import type { Diff } from '@/lib/clearing/diff/read-diff';
import { listUnbilled } from '@/lib/clearing/diff/unbilled';
import { OutcomeBadge, Reason } from '../badges';
import { DisputeLink } from '../dispute-link';
import type { FileProps } from './file-screen';
import { OwnSessionTable } from '../own-sessions';
import { areaOf, isManager, isPartner } from '../screen';
import { SessionDrawer } from './session-drawer';
import { AcceptDialog, mayJudge, RejectDialog } from './verdict-dialogs';

export interface SessionsProps extends FileProps {
  diff: Diff;
  hasDiff: boolean;
  /** The other operator's name. */
  other: string;
}

export function FileSessions(props: SessionsProps): ReactNode {
  const { file, params, diff, hasDiff } = props;
  const differing = file.byCode.reduce(
    (total, { code, sessions }) => total + (code === 'UNDER_BILLED' ? 0 : sessions),
    0,
  );
  const tabs = [
    { tab: 'differences', label: 'Differences', count: differing, shown: hasDiff && differing > 0 },
    { tab: 'sessions', label: 'All sessions', count: file.sessions, shown: true },
    {
      tab: 'under',
      label: 'Under-billed',
      count: diff.bridge.underBilled.sessions,
      shown: diff.bridge.underBilled.sessions > 0,
    },
    { tab: 'unbilled', label: 'Unbilled', count: diff.unbilled?.sessions, shown: Boolean(diff.unbilled?.sessions) },
  ].filter(({ shown }) => shown);
  const { tab: open } = tabs.find(({ tab }) => tab === param(params, 'tab')) ?? tabs[0];
  return (
    <section id="sessions" className="scroll-mt-16 space-y-3">
      <Tabs
        label="Sessions"
        items={tabs.map(({ tab, label, count }) => ({ label, count, href: `?tab=${tab}`, active: tab === open }))}
      />
      {open === 'unbilled' ? (
        <Unbilled {...props} />
      ) : open === 'sessions' ? (
        <AllSessions {...props} />
      ) : (
        <Differences {...props} under={open === 'under'} />
      )}
    </section>
  );
}

const DIFFERENCE_COLUMNS: Column[] = [
  { key: 'record', header: 'No.', bare: true, sortable: true },
  { key: 'id', header: 'Session', bare: true },
  { key: 'subscriber', header: 'Subscriber', hideBelow: 'md' },
  { key: 'reason', header: 'Reason', bare: true },
  { key: 'outcome', header: 'Status' },
  { key: 'billed', header: 'Billed', align: 'right', sortable: true },
  { key: 'expected', header: 'Expected', align: 'right', sortable: true, hideBelow: 'sm' },
  { key: 'difference', header: 'Difference', align: 'right', sortable: true },
];

function differenceFilters({ file, diff }: SessionsProps): Filter[] {
  const sums = file.byCode.filter(({ code }) => code !== 'UNDER_BILLED');
  const outcomes = [...new Set(sums.map(({ outcome }) => outcome))];
  return [
    {
      key: 'code',
      label: 'Reason',
      options: [...new Set(sums.map(({ code }) => code))].map((value) => ({
        value,
        label: codeLabel(value, !file.sentByReader),
      })),
    },
    {
      key: 'cause',
      label: 'Cause',
      options: diff.causes.map(({ key, title, sessions }) => ({ value: key, label: `${title} (${sessions})` })),
    },
    ...(outcomes.length > 1
      ? [
          {
            key: 'outcome',
            label: 'Status',
            options: outcomes.map((value) => ({ value, label: OUTCOME_LABELS[value] })),
          },
        ]
      : []),
  ];
}

async function Differences(props: SessionsProps & { under: boolean }): Promise<ReactNode> {
  const { ctx, file, params, actions, diff, under } = props;
  const { understood, refused } = siftFilters(differenceFilterSchema, params);
  const page = await listDifferences(ctx, file.id, under ? { ...understood, code: 'UNDER_BILLED' } : understood, {
    cursor: param(params, 'cursor'),
  });
  const money = (value: string): ReactNode => (
    <Amount value={value} currency={file.currency} places={file.decimalPlaces ?? undefined} />
  );
  const mayBillAgain = isManager(ctx) && file.flow === 'sent' && file.disputedSessions > 0 && !file.replacedBy;
  const billAgain = {
    title: 'Bill these sessions again?',
    description: "They go out now in a further file to this partner, rated afresh at that file's rate.",
    label: 'Bill again',
  };
  return (
    <>
      {under && (
        <p className="text-[13px] text-muted">
          These are {formatAmount(diff.bridge.underBilled.amount, file.currency)} below our own figures. They are
          accepted as billed.
        </p>
      )}
      <DataTable
        label={under ? 'Under-billed sessions' : 'Differences'}
        drawerParam="session"
        columns={DIFFERENCE_COLUMNS}
        defaultSort="record"
        nextCursor={page.nextCursor}
        exportHref={`/api/files/${file.id}/export`}
        refused={refused}
        filters={[
          ...(under ? [] : differenceFilters(props)),
          { key: 'subscriber', label: 'Subscriber', type: 'text' },
          { key: 'nas', label: 'NAS', type: 'text' },
          { key: 'min', label: 'Billed at least', type: 'text' },
          { key: 'max', label: 'Billed at most', type: 'text' },
        ]}
        bulkActions={
          mayJudge(props) ? (
            <>
              {!under && <AcceptDialog file={file} actions={actions} />}
              <RejectDialog file={file} actions={actions} />
            </>
          ) : mayBillAgain ? (
            <ActionButton size="sm" action={actions.billSessionsAgain.bind(null, file.id)} confirm={billAgain}>
              Bill again
            </ActionButton>
          ) : undefined
        }
        rows={page.rows.map((row) => ({
          id: row.recordNumber,
          href: hrefWith(params, { session: row.recordNumber }),
          active: param(params, 'session') === String(row.recordNumber),
          cells: {
            record: row.recordNumber,
            id: <Code className="block max-w-44 truncate">{row.multiSessionId}</Code>,
            subscriber: (
              <span className="block max-w-40 truncate" title={row.nas ? `At ${row.nas}` : undefined}>
                {row.subscriber}
              </span>
            ),
            reason: <Reason code={row.code} file={file} />,
            outcome: <OutcomeBadge outcome={row.outcome} manual={row.manual} draft={file.answerState === 'draft'} />,
            billed: money(row.billed),
            expected: money(row.expected),
            difference: money(subtract(row.billed, row.expected)),
          },
        }))}
      />
      <SessionDrawer {...props} ids={page.rows.map((row) => row.recordNumber)} />
    </>
  );
}

const SESSION_COLUMNS: Column[] = [
  { key: 'record', header: 'No.', bare: true },
  { key: 'id', header: 'Session', bare: true },
  { key: 'subscriber', header: 'Subscriber', bare: true },
  { key: 'end', header: 'Ended', hideBelow: 'md' },
  { key: 'duration', header: 'Duration', align: 'right', hideBelow: 'lg' },
  { key: 'volume', header: 'Volume', align: 'right', hideBelow: 'sm' },
  { key: 'billed', header: 'Billed', align: 'right' },
];

async function AllSessions(props: SessionsProps): Promise<ReactNode> {
  const { ctx, file, params, actions, hasDiff } = props;
  const { understood, refused } = siftFilters(searchFilterSchema, params);
  const page = await listBilled(ctx, file.id, understood.q, { cursor: param(params, 'cursor') });
  const mayDispute =
    (isManager(ctx) || isPartner(ctx)) && hasDiff && file.answerState !== 'draft' && !file.isTest && !file.replacedBy;
  return (
    <>
      <DataTable
        drawerParam="session"
        label="Sessions"
        columns={hasDiff ? [...SESSION_COLUMNS, { key: 'outcome', header: 'Status' }] : SESSION_COLUMNS}
        nextCursor={page.nextCursor}
        total={param(params, 'q') ? undefined : file.sessions}
        refused={refused}
        search="Whole ID, subscriber or MAC"
        exportHref={`/api/files/${file.id}/export?tab=sessions`}
        bulkActions={
          mayJudge(props) ? (
            <RejectDialog file={file} actions={actions} tab="sessions" />
          ) : mayDispute ? (
            <DisputeLink href={`${areaOf(ctx)}/disputes/new?file=${file.id}`} />
          ) : undefined
        }
        rows={page.rows.map(({ session, outcome }) => ({
          id: session.recordNumber,
          href: hrefWith(params, { session: session.recordNumber }),
          active: param(params, 'session') === String(session.recordNumber),
          cells: {
            record: session.recordNumber,
            id: <Code className="block max-w-44 truncate">{session.multiSessionId}</Code>,
            subscriber: <span className="block max-w-40 truncate">{session.subscriber}</span>,
            end: <Time value={session.endTime} />,
            duration: <Duration seconds={session.duration} />,
            volume: <Bytes value={session.upload + session.download} />,
            billed: (
              <Amount
                value={add(session.charge, session.tax)}
                currency={file.currency}
                places={file.decimalPlaces ?? undefined}
              />
            ),
            outcome: <OutcomeBadge outcome={outcome ?? 'accepted'} draft={file.answerState === 'draft'} />,
          },
        }))}
      />
      <SessionDrawer {...props} ids={page.rows.map(({ session }) => session.recordNumber)} />
    </>
  );
}

async function Unbilled({ ctx, file, params, diff, other }: SessionsProps): Promise<ReactNode> {
  const page = await listUnbilled(ctx, file, { cursor: param(params, 'cursor') });
  return (
    <>
      <p className="text-[13px] text-muted">
        Our records hold these sessions, worth {formatAmount(diff.unbilled?.amount ?? '0', file.currency)}, but no file
        from {other} bills them. They are not payable.
      </p>
      <OwnSessionTable
        ctx={ctx}
        params={params}
        page={page}
        label="Unbilled sessions"
        exportHref={`/api/files/${file.id}/export`}
        empty={<EmptyState icon={CircleCheck} title="Everything is billed" />}
      />
    </>
  );
}
