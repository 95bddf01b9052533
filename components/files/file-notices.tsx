import type { ReactNode } from 'react';
import { ButtonLink, Code, formatDay, Notice, plural } from '@/components/ui';
import type { DraftAnswer } from '@/lib/clearing/answering/draft';
import { FILE_ERROR_LABELS } from '@/lib/clearing/files/labels';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';

interface FileNoticesProps {
  file: VisibleFile;
  /** The file that this one answers. */
  answered?: VisibleFile;
  /** What was asked for, ahead of the answer. */
  detailRequest?: string;
  other: string;
  area: string;
  draft?: DraftAnswer;
}

function Waiting({ file, other, area, draft }: FileNoticesProps): ReactNode {
  const deadline = file.acceptedOn && <> Unanswered, it counts as accepted on {formatDay(file.acceptedOn)}.</>;
  const isPartner = area !== '';
  if (!isPartner) {
    return (
      <Notice
        title={`${other} has not answered yet`}
        actions={
          file.consent === null && (
            <ButtonLink size="sm" href="/upload">
              Upload the answer
            </ButtonLink>
          )
        }
      >
        {file.consent === null
          ? 'They can answer it in their portal. If they have no login and no connection, download it and pass it on.'
          : 'We made this bill for them, and they can accept or dispute it in their portal.'}
        {deadline}
      </Notice>
    );
  }
  const advice = draft?.rejects
    ? `Your draft rejects ${plural(draft.rejects, 'session')}. ${other} sees nothing of it until you send it.`
    : file.consent
      ? `${other} made this bill for you, from its own records. It is what they will pay.`
      : file.role === 'bill'
        ? 'Accept it, or tick the sessions that are wrong and reject them.'
        : 'It sums up the month’s bills. Accept it if it agrees with them.';
  return (
    <Notice title={`${other} waits for your answer`}>
      {advice}
      {deadline}
    </Notice>
  );
}

export function FileNotices(props: FileNoticesProps): ReactNode {
  const { file, answered, detailRequest, other, area } = props;
  const isUnanswered = file.state === 'checking' || file.state === 'draft';
  const open = (id: number, label: string): ReactNode => (
    <ButtonLink size="sm" href={`${area}/files/${id}`}>
      {label}
    </ButtonLink>
  );
  return (
    <>
      {answered && (
        <Notice title={`This answers ${answered.name}`} actions={open(answered.id, 'Open that file')}>
          {answered.role === 'bill' && 'The sessions and their verdicts are on that file’s page.'}
        </Notice>
      )}
      {file.replacedBy && file.showsVerdicts && (
        <Notice tone="neutral" title="Replaced" actions={open(file.replacedBy, 'Open the later file')}>
          A later file of this name has taken its place.
        </Notice>
      )}
      {!file.showsVerdicts && (
        <Notice title={`${other} is checking this file`}>The verdicts appear here when the answer is released.</Notice>
      )}
      {detailRequest && (
        <Notice
          tone="warning"
          title={file.sentByReader ? `${other} asks for detail records` : `We asked ${other} for detail records`}
        >
          {detailRequest}
        </Notice>
      )}
      {file.state === 'awaited' && <Waiting {...props} />}
      {file.state === 'unreturned' && file.flow === 'sent' && file.sessions > 0 && !file.isTest && (
        <Notice tone="neutral">
          A TAP file gets no acknowledgement. It is owed until a RAP returns something of it.
        </Notice>
      )}
      {file.byCall &&
        file.flow === 'received' &&
        file.role === 'bill' &&
        file.status === 'taken' &&
        file.sessions > 0 &&
        !area &&
        !file.usageChecked && (
          <Notice tone="neutral" title="Only prices were checked">
            We hold no accounting, so the usage is taken as billed.
          </Notice>
        )}
      {isUnanswered && file.acceptedOn && file.consent === null && file.status !== 'rejected' && (
        <Notice tone={file.rejectedSessions > 0 ? 'warning' : 'neutral'}>
          Unanswered, it counts as accepted on {formatDay(file.acceptedOn)}.
        </Notice>
      )}
      {file.deemed && (
        <Notice tone="neutral" title={`Counts as accepted since ${formatDay(file.acceptedOn!)}`}>
          It was not answered in the time that the agreement allows.
        </Notice>
      )}
      {file.consent === 'disputed' && file.replacedBy === null && (
        <Notice
          tone="warning"
          title={area ? 'You dispute this bill' : `${other} disputes this bill`}
          actions={
            <ButtonLink
              size="sm"
              href={area ? `/portal/bill?date=${file.day}` : `/upload/bill?partner=${file.partner}&date=${file.day}`}
            >
              {area ? 'Send your own figures' : 'Upload their figures'}
            </ButtonLink>
          }
        >
          <p className="whitespace-pre-line">{file.objection}</p>
          <p className="mt-1 text-muted">
            A table of that day’s sessions takes this bill’s place, and each difference becomes a dispute.
          </p>
        </Notice>
      )}
      {file.status === 'waiting' && (
        <Notice
          tone="warning"
          title="Not checked yet"
          actions={
            <ButtonLink size="sm" href="/rates">
              Exchange rates
            </ButtonLink>
          }
        >
          It waits for {file.waitingFor}, and is checked by itself once that is here.
        </Notice>
      )}
      {file.fileErrors.map((error, index) => (
        <Notice
          key={index}
          tone={error.code === 'DETAIL_REQUESTED' || error.code === 'MISSING_SEQUENCE' ? 'warning' : 'danger'}
          title={FILE_ERROR_LABELS[error.code]}
        >
          {error.detail} {file.status === 'rejected' && 'Nothing in this file counts.'}{' '}
          <Code className="text-muted">{error.code}</Code>
        </Notice>
      ))}
      {file.role === 'bill' && file.status === 'taken' && file.header?.isNotification && (
        <Notice tone="neutral" title="No sessions">
          This is a notification file: there was nothing to bill.
        </Notice>
      )}
      {file.archived && (
        <Notice tone="neutral" title="Archived">
          Its sessions are in an archive. Its sums stand, and it can still be downloaded.
        </Notice>
      )}
    </>
  );
}
