import type { ReactNode } from 'react';
import { RejectSessionsDialog } from '@/components/answering/answer-buttons';
import { Badge, ButtonLink, Code, Drawer, Notice, param } from '@/components/ui';
import { awaitsAnswer } from '@/lib/clearing/answering/draft';
import { isFinding } from '@/lib/clearing/files/file-sums';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { isId } from '@/lib/clearing/files/filter-values';
import { codeLabel } from '@/lib/clearing/files/labels';
import { readSession, type SessionDetail } from '@/lib/clearing/diff/read-session';
import { OutcomeBadge } from '../badges';
import type { SessionsProps } from './props';
import { Billings, FieldTable, Part, RightCharge, Segments } from '../record-parts';
import { areaOf, isPartner } from '../screen';
import { AcceptDialog, mayJudge, RejectDialog } from './verdict-dialogs';

export async function SessionDrawer(props: SessionsProps & { ids: number[] }): Promise<ReactNode> {
  const { ctx, file, params, actions, other, ids } = props;
  const record = Number(param(params, 'session'));
  if (!isId(record)) return null;
  const detail = await readSession(ctx, file.id, record).catch((error: unknown) =>
    isRefusal(error) ? undefined : Promise.reject(error),
  );
  if (!detail)
    return (
      <Drawer param="session" title="No such session">
        This file has no record {record}.
      </Drawer>
    );

  const { billed, difference, arithmetic, hasHomeRecord } = detail;
  const own = isPartner(ctx) ? 'Your' : 'Our';
  const [billedBy, homeRecord] = file.sentByReader
    ? [`${own} bill`, `${other}'s record`]
    : [`${other}'s bill`, `${own} record`];
  const judged = { file, actions, choice: { records: [record] } };
  const footer = mayJudge(props) ? (
    difference?.outcome === 'open' ? (
      <AcceptDialog {...judged} />
    ) : (
      <RejectDialog {...judged} />
    )
  ) : props.draft && awaitsAnswer(file) ? (
    <RejectSessionsDialog file={file} of={{ record }} />
  ) : (
    difference?.caseId && (
      <ButtonLink size="sm" href={`${areaOf(ctx)}/disputes/${difference.caseId}`}>
        Open the dispute
      </ButtonLink>
    )
  );
  return (
    <Drawer
      wide
      param="session"
      ids={ids}
      title={
        billed.event ??
        (file.byCall ? `Call with charging ID ${billed.chargingId}` : `Session ${billed.multiSessionId}`)
      }
      description={`Record ${record} of ${file.name}`}
      footer={footer || undefined}
    >
      <Verdict {...props} detail={detail} />
      <Part title={hasHomeRecord ? 'Side by side' : 'As billed'}>
        <FieldTable
          fields={detail.fields}
          headings={[billedBy, hasHomeRecord ? homeRecord : undefined]}
          currency={file.currency}
          places={file.decimalPlaces}
        />
      </Part>
      {arithmetic && (
        <RightCharge
          arithmetic={arithmetic}
          currency={file.currency}
          basis={
            hasHomeRecord && !file.byCall
              ? homeRecord.replace(/^(Our|Your) /, (word) => word.toLowerCase())
              : 'the usage as billed'
          }
        />
      )}
      <Segments segments={detail.segments} />
      <Billings title="Also billed in" billings={detail.alsoBilledIn} area={areaOf(ctx)} />
    </Drawer>
  );
}

function Verdict({
  file,
  diff,
  hasDiff,
  detail: { billed, difference, causeKey },
}: SessionsProps & { detail: SessionDetail }): ReactNode {
  if (!difference && billed.event)
    return (
      <Notice tone="neutral" title="Not checked">
        This is no data call. It is owed as billed.
      </Notice>
    );
  if (!difference) return hasDiff && <Notice tone="success" title="Accepted as billed" />;
  const { code, outcome, manual } = difference;
  const cause = [...diff.causes, ...diff.findings].find(({ key, kind }) => key === causeKey && kind !== 'unexplained');
  return (
    <Notice
      tone={outcome === 'open' ? 'warning' : 'neutral'}
      title={codeLabel(code, !file.sentByReader)}
      actions={
        isFinding(file, difference) ? (
          <Badge tone="warning">Owed</Badge>
        ) : (
          <OutcomeBadge outcome={outcome} manual={manual} draft={file.answerState === 'draft'} />
        )
      }
    >
      <p>
        {difference.detail} <Code className="text-muted">{code}</Code>
      </p>
      {cause && (
        <p className="mt-1.5">
          <span className="font-semibold">{cause.title}.</span> {cause.sentence}
        </p>
      )}
    </Notice>
  );
}
