import { Download, GitCompareArrows, Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { AnswerButtons, ConsentButtons } from '@/components/answering/answer-buttons';
import { CheckCard } from '@/components/answering/check-card';
import {
  ActionButton,
  AutoRefresh,
  ButtonLink,
  formatAmount,
  formatDay,
  formatPeriod,
  FormDialog,
  PageHeader,
  plural,
  TextArea,
} from '@/components/ui';
import { awaitsConsent } from '@/lib/clearing/answering/answer-self-bill';
import { awaitsAnswer, getDraftAnswer } from '@/lib/clearing/answering/draft';
import { FILE_ROLE_LABELS } from '@/lib/clearing/files/labels';
import { hasTable } from '@/lib/clearing/formats/table/write-tables';
import { draftFingerprint } from '@/lib/clearing/judge/draft-answers';
import { hasContent } from '@/lib/clearing/review/file-content';
import { listFileJobs } from '@/lib/clearing/review/file-jobs';
import { goesAsTables } from '@/lib/clearing/review/file-tables';
import { relatedFiles } from '@/lib/clearing/review/list-files';
import { partnerNames } from '@/lib/clearing/files/partner-names';
import { readDiff } from '@/lib/clearing/diff/read-diff';
import { canBeRevised, isCorrectedByCall } from '@/lib/clearing/send/send-revision';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { importList } from '@/lib/workflows/importing/list-imports';
import { FileBadge } from '../badges';
import { BridgeCard } from './bridge-card';
import { Findings, UnratedEvents } from './call-cards';
import { CauseList } from './cause-list';
import { FileContent } from './file-content';
import { ChargeLines, FileFacts, FileHistory } from './file-facts';
import { FileNotices } from '../file-notices';
import { FileSessions } from './file-sessions';
import { JobNotices } from '../job-notices';
import type { FileProps } from './props';
import { areaOf, isManager, isPartner } from '../screen';

export async function FileScreen(props: FileProps): Promise<ReactNode> {
  const { ctx, file, actions, params } = props;
  const isToAnswer = isPartner(ctx) && file.flow === 'sent' && file.answerState !== null && !file.byCall;
  // The upload first, so that the findings are never older than the decision to stop refreshing them.
  const uploads = isToAnswer ? await importList(ctx, { fileId: file.id }).rows({}, 1) : [];
  const draft = isToAnswer ? await getDraftAnswer(ctx, file.id) : undefined;
  const inTables = isPartner(ctx) && hasTable(file) && (await goesAsTables(ctx.db, file));
  const [related, names, diff, jobs, answered] = await Promise.all([
    relatedFiles(ctx, file),
    partnerNames(ctx),
    readDiff(ctx, file.id),
    isPartner(ctx) ? [] : listFileJobs(ctx, `file:${file.id}`),
    file.answersFileId ? getFile(ctx, file.answersFileId) : undefined,
  ]);
  const area = areaOf(ctx);
  const other = names.counterpart(file.partner);
  const covers =
    file.role === 'bill' && file.day
      ? formatDay(file.day)
      : file.role === 'summary' && file.period && formatPeriod(file.period);
  const hasSessions =
    file.role === 'bill' && file.sessions > 0 && (file.status === 'taken' || file.status === 'waiting');
  const latest = related.answers.at(-1);
  // Until the release, the only X5R that can have gone out is a request for detail.
  const unreleased = file.state === 'draft' || file.state === 'checking';
  const answer = unreleased ? undefined : latest;
  const hasSideCards = diff.bridge.reasons.length > 0 || diff.findings.length > 0 || file.unrated.length > 0;
  const request = unreleased ? latest?.fileErrors.find(({ code }) => code === 'DETAIL_REQUESTED') : undefined;
  const busy = jobs.some((job) => job.finishedAt === null);
  const hasDiff = hasSessions && file.showsVerdicts && file.status === 'taken' && file.answerState !== 'awaited';
  const downloadOf = ({ id }: VisibleFile): string => `/api/files/${id}${inTables ? '/table?format=xlsx' : ''}`;
  const checkCard = draft && hasSessions && !file.archived && !file.erased && (
    <CheckCard {...{ file, uploads, params, other }} check={draft.check} />
  );
  return (
    <>
      <PageHeader
        back={{ href: `${area}/files`, label: 'Files' }}
        title={file.name}
        badge={<FileBadge file={file} />}
        description={`${FILE_ROLE_LABELS[file.role]}${inTables ? '' : ` (${file.kind})`} ${file.sentByReader ? 'to' : 'from'} ${other}${covers ? `, for ${covers}` : ''}${related.revisions.length > 1 ? `, revision ${file.revision}` : ''}.`}
        actions={
          <>
            {file.blobId !== null && (
              <>
                {(!file.byCall || file.role === 'bill') && (
                  <ButtonLink variant="ghost" href={`${area}/files/compare?left=${file.id}`}>
                    <GitCompareArrows />
                    Compare
                  </ButtonLink>
                )}
                <ButtonLink download href={downloadOf(file)}>
                  <Download />
                  Download
                </ButtonLink>
              </>
            )}
            {answer && (
              <ButtonLink download href={downloadOf(answer)}>
                <Download />
                Download {answer.role === 'acknowledgement' ? 'acknowledgement' : inTables ? 'rejects' : answer.kind}
              </ButtonLink>
            )}
            {draft && awaitsAnswer(file) && <AnswerButtons {...{ file, draft, other }} />}
            {isPartner(ctx) && awaitsConsent(file) && <ConsentButtons {...{ file, other }} />}
            {isManager(ctx) && !busy && <ManagerActions file={file} actions={actions} other={other} />}
          </>
        }
      />
      <JobNotices jobs={jobs} />
      {diff.analysing && <AutoRefresh />}
      <FileNotices
        file={file}
        detailRequest={request?.detail}
        answered={answered}
        other={other}
        area={area}
        draft={draft}
      />
      {awaitsAnswer(file) && checkCard}
      {hasDiff && (
        <div className={hasSideCards ? 'grid gap-4 xl:grid-cols-2' : undefined}>
          <BridgeCard {...props} bridge={diff.bridge} />
          {diff.bridge.reasons.length > 0 && <CauseList {...props} diff={diff} />}
          <Findings {...props} diff={diff} other={other} />
          <UnratedEvents file={file} />
        </div>
      )}
      {hasSessions && !file.archived && (
        <FileSessions {...props} diff={diff} hasDiff={hasDiff} other={other} draft={draft} />
      )}
      {hasContent(file) && (!hasSessions || file.archived) && <FileContent {...props} />}
      {!awaitsAnswer(file) && checkCard}
      <ChargeLines {...props} />
      <div className="grid gap-4 xl:grid-cols-2">
        <FileFacts file={file} />
        <FileHistory {...props} related={related} answered={answered} />
      </div>
    </>
  );
}

function ManagerActions({ file, actions, other }: Pick<FileProps, 'file' | 'actions'> & { other: string }): ReactNode {
  if (file.flow === 'sent') {
    if (file.role !== 'bill' || file.isTest || !['disputed', 'rejected'].includes(file.state)) return null;
    if (file.byCall && !canBeRevised(file)) return null;
    if (isCorrectedByCall(file)) {
      const description =
        'The returned calls are rated again under the agreement as it stands now. They go out in a further file, at this month’s rate, and are owed from then on.';
      return (
        <ActionButton
          action={actions.revise.bind(null, file.id)}
          confirm={{ title: 'Send corrected calls?', description, label: 'Send them' }}
        >
          Send corrected calls
        </ActionButton>
      );
    }
    const description =
      'Its sessions are rated again from our records and the agreement as they stand now. The revision replaces this file, and keeps its month and rate.';
    return (
      <ActionButton
        action={actions.revise.bind(null, file.id)}
        confirm={{ title: 'Send a revision?', description, label: 'Send revision' }}
      >
        Send a revision
      </ActionButton>
    );
  }
  if (file.state !== 'draft') return null;
  const what =
    file.rejectedSessions > 0
      ? `${file.byCall ? `a RAP that returns ${plural(file.rejectedSessions, 'call')}` : `a reject of ${plural(file.rejectedSessions, 'session')}`}, billed at ${formatAmount(file.rejectedAmount, file.currency)}`
      : file.fileErrors.length > 0
        ? `a ${file.byCall ? 'RAP' : 'reject'} with the reasons shown on this page`
        : file.byCall
          ? 'no file, since nothing is returned'
          : 'an acknowledgement';
  return (
    <>
      {file.status === 'taken' && !file.byCall && (
        <FormDialog
          trigger="Ask for detail"
          title="Ask for detail records"
          description="The request goes out at once, as an X5R of its own. It changes no amount, and the bill still needs its answer."
          action={actions.askForDetail.bind(null, file.id)}
          submit="Send the request"
        >
          <TextArea name="detail" label="What do you need?" required maxLength={500} />
        </FormDialog>
      )}
      <FormDialog
        trigger="Release answer"
        icon={<Send />}
        variant="primary"
        title="Release the answer?"
        description={`${other} gets ${what}. A released answer cannot be changed.`}
        action={actions.release.bind(null, file.id, draftFingerprint(file))}
        submit="Release"
      />
    </>
  );
}
