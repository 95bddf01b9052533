import type { ReactNode } from 'react';
import { Amount, Badge, ButtonLink, Card, Code, Count, Table } from '@/components/ui';
import type { ClearingFile } from '@/db/schema/clearing';
import { add } from '@/lib/core/money/decimal';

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
  files,
  actionFor,
}: {
  files: ClearingFile[];
  actionFor: (file: ClearingFile) => ReactNode;
}): ReactNode {
  if (files.length === 0) return null;
  return (
    <Card
      flush
      title="Monthly summaries (X4)"
      description="Theirs are checked against the daily files that we accepted."
    >
      <Table
        label="Monthly summaries"
        columns={[
          { key: 'name', header: 'File' },
          { key: 'flow', header: 'Way', bare: true },
          { key: 'status', header: 'Status', wrap: true },
          { key: 'sessions', header: 'Sessions', align: 'right' },
          { key: 'total', header: 'Total', align: 'right' },
          { key: 'download', header: '', align: 'right' },
        ]}
        rows={files.map((file) => ({
          id: file.id,
          href: `/files/${file.id}`,
          cells: {
            name: <Code>{file.name}</Code>,
            flow: `${file.flow === 'sent' ? 'To' : 'From'} ${file.partner}`,
            status: (
              <>
                <Status file={file} />
                {file.fileErrors[0] && (
                  <div className="mt-1 max-w-md text-xs text-muted">{file.fileErrors[0].detail}</div>
                )}
              </>
            ),
            sessions: <Count value={file.sessions} />,
            total: (
              <Amount
                value={add(file.charges, file.taxes)}
                currency={file.currency}
                places={file.decimalPlaces ?? undefined}
              />
            ),
            download: (
              <span className="inline-flex gap-2">
                {actionFor(file)}
                {file.blobId !== null && (
                  <ButtonLink download size="sm" variant="ghost" href={`/api/files/${file.id}`}>
                    Download
                  </ButtonLink>
                )}
              </span>
            ),
          },
        }))}
      />
    </Card>
  );
}
