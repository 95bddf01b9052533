import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { RejectSessionsDialog } from '@/components/answering/answer-buttons';
import { VerdictTable } from '@/components/answering/verdict-table';
import { ActionButton, Badge, EmptyState, formatAmount, ListTable, param, Tabs, type Option } from '@/components/ui';
import type { CodeSum } from '@/db/schema/clearing';
import { awaitsAnswer } from '@/lib/clearing/answering/draft';
import { obstacleToDispute } from '@/lib/clearing/disputes/open-case';
import { findingsOf, isFinding } from '@/lib/clearing/files/file-sums';
import { codeLabel, OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import { billedList } from '@/lib/clearing/diff/list-billed';
import { differenceList } from '@/lib/clearing/diff/list-differences';
import { unbilledList } from '@/lib/clearing/diff/unbilled';
import { hasContent } from '@/lib/clearing/review/file-content';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { OutcomeBadge, Reason } from '../badges';
import { DisputeLink } from '../dispute-link';
import { FileContent } from './file-content';
import type { SessionsProps } from './props';
import { OwnSessionTable } from '../own-sessions';
import { areaOf, isManager, isPartner } from '../screen';
import { SessionDrawer } from './session-drawer';
import { AcceptDialog, mayJudge, RejectDialog } from './verdict-dialogs';

export function FileSessions(props: SessionsProps): ReactNode {
  const { file, params, diff, hasDiff, draft } = props;
  const count = (sums: CodeSum[]): number => sums.reduce((total, { sessions }) => total + sessions, 0);
  const [differing, findings] = [count(differencesOf(file)), count(findingsOf(file))];
  const tabs = [
    { tab: 'differences', label: 'Differences', count: differing, shown: hasDiff && differing > 0 },
    { tab: 'findings', label: 'Findings', count: findings, shown: findings > 0 },
    { tab: 'yours', label: 'Your differences', count: draft?.listed, shown: Boolean(draft?.listed) },
    { tab: 'sessions', label: file.byCall ? 'All events' : 'All sessions', count: file.sessions, shown: true },
    {
      tab: 'under',
      label: 'Under-billed',
      count: diff.bridge.underBilled.sessions,
      shown: diff.bridge.underBilled.sessions > 0,
    },
    { tab: 'unbilled', label: 'Unbilled', count: diff.unbilled?.sessions, shown: Boolean(diff.unbilled?.sessions) },
    { tab: 'content', label: 'Content', shown: hasContent(file) },
  ].filter(({ shown }) => shown);
  const { tab: open } = tabs.find(({ tab }) => tab === param(params, 'tab')) ?? tabs[0];
  return (
    <section id="sessions" className="scroll-mt-16 space-y-3">
      <Tabs
        label="Sessions"
        items={tabs.map(({ tab, label, count }) => ({ label, count, href: `?tab=${tab}`, active: tab === open }))}
      />
      {open === 'content' ? (
        <FileContent {...props} />
      ) : open === 'yours' ? (
        <VerdictTable {...props} draft={draft!} />
      ) : open === 'unbilled' ? (
        <Unbilled {...props} />
      ) : open === 'sessions' ? (
        <AllSessions {...props} />
      ) : (
        <Differences {...props} under={open === 'under'} ofFindings={open === 'findings'} />
      )}
    </section>
  );
}

const differencesOf = (file: VisibleFile): CodeSum[] =>
  file.byCode.filter((each) => each.code !== 'UNDER_BILLED' && !isFinding(file, each));

/** The menus offer only what this file has. */
function menusOf({ file, diff }: SessionsProps, ofFindings: boolean): Record<string, Option[] | false> {
  const sums = ofFindings ? findingsOf(file) : differencesOf(file);
  const codes = [...new Set(sums.map(({ code }) => code))];
  const outcomes = [...new Set(sums.map(({ outcome }) => outcome))];
  return {
    code: codes.map((value) => ({ value, label: codeLabel(value, !file.sentByReader) })),
    cause: (ofFindings ? diff.findings : diff.causes).map(({ key, title, sessions }) => ({
      value: key,
      label: `${title} (${sessions})`,
    })),
    outcome: outcomes.length > 1 && outcomes.map((value) => ({ value, label: OUTCOME_LABELS[value] })),
  };
}

async function Differences(props: SessionsProps & { under: boolean; ofFindings: boolean }): Promise<ReactNode> {
  const { ctx, file, params, actions, diff, under, ofFindings } = props;
  const list = await differenceList(ctx, file.id, [], ofFindings);
  const page = { ...(await list.page(under ? { ...params, code: 'UNDER_BILLED' } : params)), address: params };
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
      <ListTable
        label={under ? 'Under-billed sessions' : ofFindings ? 'Findings' : 'Differences'}
        drawerParam="session"
        page={page}
        exportHref={`/api/files/${file.id}/export`}
        options={under ? undefined : menusOf(props, ofFindings)}
        bulkActions={
          ofFindings ? (
            isManager(ctx) && !obstacleToDispute(file) ? (
              <DisputeLink href={`/disputes/new?file=${file.id}`} />
            ) : undefined
          ) : mayJudge(props) ? (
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
        cells={{
          subscriber: ({ subscriber, nas }) => (
            <span className="block max-w-40 truncate" title={nas ? `At ${nas}` : undefined}>
              {subscriber}
            </span>
          ),
          code: ({ code }) => <Reason code={code} file={file} />,
          outcome: ({ outcome, manual }) =>
            ofFindings ? (
              <Badge tone="warning">Owed</Badge>
            ) : (
              <OutcomeBadge outcome={outcome} manual={manual} draft={file.answerState === 'draft'} />
            ),
        }}
      />
      <SessionDrawer {...props} ids={page.rows.map((row) => row.recordNumber)} />
    </>
  );
}

async function AllSessions(props: SessionsProps): Promise<ReactNode> {
  const { ctx, file, params, actions, hasDiff } = props;
  const page = await (await billedList(ctx, file.id, hasDiff)).page(params);
  const mayDispute =
    (isManager(ctx) || isPartner(ctx)) && hasDiff && file.answerState !== 'draft' && !file.isTest && !file.replacedBy;
  return (
    <>
      <ListTable
        drawerParam="session"
        label="Sessions"
        page={page}
        total={page.filters.q ? undefined : file.sessions}
        exportHref={`/api/files/${file.id}/export?tab=sessions`}
        bulkActions={
          mayJudge(props) ? (
            <RejectDialog file={file} actions={actions} tab="sessions" />
          ) : props.draft && awaitsAnswer(file) ? (
            <RejectSessionsDialog file={file} of={{ tab: 'sessions' }} />
          ) : mayDispute ? (
            <DisputeLink href={`${areaOf(ctx)}/disputes/new?file=${file.id}`} />
          ) : undefined
        }
        cells={{
          subscriber: ({ session }) => <span className="block max-w-40 truncate">{session.subscriber}</span>,
          outcome: ({ outcome, session }) =>
            session.event && !outcome ? (
              <Badge>{session.event}, not checked</Badge>
            ) : (
              <OutcomeBadge outcome={outcome ?? 'accepted'} draft={file.answerState === 'draft'} />
            ),
        }}
      />
      <SessionDrawer {...props} ids={page.rows.map(({ session }) => session.recordNumber)} />
    </>
  );
}

async function Unbilled({ ctx, file, params, diff, other }: SessionsProps): Promise<ReactNode> {
  const page = await unbilledList(ctx, file).page(params);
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
