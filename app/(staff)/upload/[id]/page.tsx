import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { withdraw } from '@/app/_shared/upload/actions';
import { ImportItem } from '@/components/imports/import-item';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import {
  Amount,
  Bytes,
  Card,
  Count,
  formatTime,
  FollowJob,
  Notice,
  PageHeader,
  Stat,
  StatGrid,
  Table,
} from '@/components/ui';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import type { ReadOptions } from '@/lib/core/io/reading';
import { tellImport, type BroughtSessions } from '@/lib/workflows/importing/import-story';
import { ExcludeDaysDialog } from '../../exclusions/exclude-days-dialog';

export const metadata = { title: 'Import' };

function describeReading({ zone, dateOrder, decimalMark, encoding, currency, mapping }: ReadOptions): string {
  const parts = [
    zone && `times in ${zone}`,
    dateOrder && `the ${dateOrder === 'dmy' ? 'day' : 'month'} first`,
    decimalMark && `a decimal ${decimalMark}`,
    encoding && `the code page ${encoding}`,
    currency && `amounts in ${currency}`,
    mapping && 'columns that a person chose',
  ].filter(Boolean);
  return parts.length > 0 ? `Read with ${new Intl.ListFormat('en-GB').format(parts as string[])}.` : '';
}

function SessionTable({ rows }: { rows: BroughtSessions[] }): ReactNode {
  return (
    <Table
      label="Its sessions"
      columns={[
        { key: 'roaming', header: 'Roaming' },
        { key: 'sessions', header: 'Sessions', align: 'right' },
        { key: 'billed', header: 'Billed by us', align: 'right' },
        { key: 'suspense', header: 'In suspense', align: 'right', hideBelow: 'sm' },
        { key: 'excluded', header: 'Excluded', align: 'right', hideBelow: 'sm' },
        { key: 'bytes', header: 'Volume', align: 'right', hideBelow: 'md' },
        { key: 'amount', header: 'Rated, with tax', align: 'right' },
      ]}
      rows={rows.map(({ partner, direction, sessions, billed, suspense, excluded, bytes, amount, currency }, id) => ({
        id,
        cells: {
          roaming: direction ? `${direction === 'inbound' ? 'Inbound from' : 'Outbound on'} ${partner}` : 'Not known',
          sessions: <Count value={sessions} />,
          billed: <Count value={direction === 'inbound' ? billed : null} />,
          suspense: <Count value={suspense || null} />,
          excluded: <Count value={excluded || null} />,
          bytes: <Bytes value={bytes} />,
          amount: <Amount value={amount} currency={currency} />,
        },
      }))}
    />
  );
}

export default async function ImportPage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const story = await orNotFound(tellImport(ctx, idParam((await params).id)));
  const { id, name, status, results, obstacle, withdrawal, sessions, counts } = story;
  const isWorking = status === 'waiting' || status === 'running';
  const mayExclude =
    story.isUntraceable &&
    MANAGERS.includes(ctx.actor.role) &&
    results.some(({ fileId, invoiceId }) => !fileId && !invoiceId);
  return (
    <>
      <PageHeader
        title={`Import ${id}`}
        back={{ href: '/upload', label: 'Upload' }}
        description={describeReading(story.options)}
        actions={
          !obstacle &&
          story.mayWithdraw && (
            <TakeBackDialog
              trigger="Withdraw"
              title={`Withdraw ${name}?`}
              description="The books will be as if it had never come. It can be imported again."
              action={withdraw.bind(null, id)}
              submit="Withdraw the import"
            />
          )
        }
      />
      {isWorking && <FollowJob />}
      {withdrawal && (
        <Notice
          tone="neutral"
          title={`Withdrawn by ${withdrawal.withdrawnBy} on ${formatTime(withdrawal.withdrawnAt!)}`}
        >
          {withdrawal.reason}
        </Notice>
      )}
      {obstacle && ['taken', 'rejected'].includes(status) && (
        <Notice tone="neutral" actions={mayExclude && <ExcludeDaysDialog ctx={ctx} />}>
          {obstacle}
        </Notice>
      )}
      <Card flush>
        <ul>
          <ImportItem item={story} role={ctx.actor.role} onItsPage />
        </ul>
      </Card>
      {counts.length > 0 && (
        <StatGrid>
          {counts.map(({ label, count }) => (
            <Stat key={label} label={label} value={<Count value={count} />} />
          ))}
        </StatGrid>
      )}
      {sessions.length > 0 && (
        <Card flush title="Its sessions today" description="Every session that has a record from this import.">
          <SessionTable rows={sessions} />
        </Card>
      )}
    </>
  );
}
