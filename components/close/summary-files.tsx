import type { ReactNode } from 'react';
import { Badge, ButtonLink, Card, Code, ListTable } from '@/components/ui';
import type { ClearingFile } from '@/db/schema/clearing';
import type { ListPage } from '@/lib/core/lists/definition';

function Status({ file }: { file: ClearingFile }): ReactNode {
  if (file.replacedBy !== null) return <Badge>Replaced</Badge>;
  if (file.status === 'missing') return <Badge tone="warning">Missing</Badge>;
  const isRejected = file.fileErrors.length > 0;
  if (file.answerState === 'awaited') return <Badge tone="info">Awaiting their answer</Badge>;
  if (file.answerState === 'draft')
    return <Badge tone="warning">{isRejected ? 'Reject to release' : 'Acknowledgement to release'}</Badge>;
  return isRejected ? <Badge tone="danger">Rejected</Badge> : <Badge tone="success">Acknowledged</Badge>;
}

export function SummaryFiles({
  page,
  actionFor,
}: {
  page: ListPage<ClearingFile>;
  actionFor: (file: ClearingFile) => ReactNode;
}): ReactNode {
  if (page.total === 0 && !page.filters.q) return null;
  return (
    <Card
      flush
      title="Monthly summaries (X4)"
      description="Theirs are checked against the daily files that we accepted."
    >
      <ListTable
        flush
        label="Monthly summaries"
        page={page}
        href={({ id }) => `/files/${id}`}
        cells={{
          name: ({ name }) => <Code>{name}</Code>,
          status: (file) => (
            <>
              <Status file={file} />
              {file.fileErrors[0] && (
                <div className="mt-1 max-w-md text-xs text-muted">{file.fileErrors[0].detail}</div>
              )}
            </>
          ),
          download: (file) => (
            <span className="inline-flex gap-2">
              {actionFor(file)}
              {file.blobId !== null && (
                <ButtonLink download size="sm" variant="ghost" href={`/api/files/${file.id}`}>
                  Download
                </ButtonLink>
              )}
            </span>
          ),
        }}
      />
    </Card>
  );
}
