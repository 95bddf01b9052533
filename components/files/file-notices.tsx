import type { ReactNode } from 'react';
import { ButtonLink, Code, Notice } from '@/components/ui';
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
}

export function FileNotices({ file, answered, detailRequest, other, area }: FileNoticesProps): ReactNode {
  const open = (id: number, label: string): ReactNode => (
    <ButtonLink size="sm" href={`${area}/files/${id}`}>
      {label}
    </ButtonLink>
  );
  return (
    <>
      {answered && (
        <Notice title={`This answers ${answered.name}`} actions={open(answered.id, 'Open that file')}>
          The sessions and their verdicts are on that file&apos;s page.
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
      {file.state === 'awaited' && (
        <Notice
          title={file.sentByReader ? `${other} has not answered yet` : `${other} waits for your answer`}
          actions={
            <ButtonLink size="sm" href={`${area}/upload`}>
              Upload the answer
            </ButtonLink>
          }
        >
          {file.sentByReader
            ? 'They can fetch it from their portal. If they have no login and no connection, download it and pass it on.'
            : 'Download the file, check it in your own system, and upload your acknowledgement or rejects.'}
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
