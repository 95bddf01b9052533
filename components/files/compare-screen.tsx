import { Equal, GitCompareArrows } from 'lucide-react';
import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import {
  ActionButton,
  Amount,
  Badge,
  Card,
  Code,
  Count,
  DataTable,
  DayText,
  Drawer,
  EmptyState,
  filterHref,
  hrefWith,
  PageHeader,
  param,
  Stat,
  StatGrid,
  TextLink,
  type Column,
  type Tone,
} from '@/components/ui';
import type { Change, ComparisonSummary } from '@/db/schema/analyses';
import { FILE_ROLE_LABELS } from '@/lib/clearing/files/labels';
import { formatOf } from '@/lib/clearing/formats';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { siftFilters } from '@/lib/core/lists/filters';
import { subtract } from '@/lib/core/money/decimal';
import { changeFilterSchema, getComparison, listChanges, type Comparison } from '@/lib/clearing/review/compare-files';
import { listFileJobs } from '@/lib/clearing/review/file-jobs';
import { isId, searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { listFiles } from '@/lib/clearing/review/list-files';
import { compareFields } from '@/lib/clearing/files/session-fields';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { FileBadge } from './badges';
import { CompareUpload } from './compare-upload';
import { JobNotices } from './job-notices';
import { FieldTable, Part } from './record-parts';
import { areaOf, isPartner, type FileActions, type ScreenProps } from './screen';

const CHANGES: Record<Change, [string, Tone]> = {
  added: ['Added', 'success'],
  removed: ['Removed', 'danger'],
  changed: ['Changed', 'warning'],
};

const titleOf = (file: VisibleFile): string => `${file.name}${file.revision > 1 ? ` rev. ${file.revision}` : ''}`;
const orMissing = (error: unknown): never => {
  if (isRefusal(error)) notFound();
  throw error;
};

export async function CompareScreen({
  ctx,
  params,
  actions,
}: ScreenProps & { actions: FileActions }): Promise<ReactNode> {
  const [id, left] = [param(params, 'id'), param(params, 'left')];
  if (id)
    return <Result ctx={ctx} params={params} comparison={await getComparison(ctx, Number(id)).catch(orMissing)} />;
  return (
    <Chooser
      ctx={ctx}
      params={params}
      actions={actions}
      left={left ? await getFile(ctx, Number(left)).catch(orMissing) : undefined}
    />
  );
}

async function Chooser({
  ctx,
  params,
  actions,
  left,
}: ScreenProps & { actions: FileActions; left?: VisibleFile }): Promise<ReactNode> {
  const { understood, refused } = siftFilters(searchFilterSchema, params);
  const q = param(understood, 'q');
  const near =
    left && !q
      ? {
          partner: left.partner,
          kind: formatOf(left).kinds[left.role === 'summary' ? 'summary' : 'bill'],
          flow: left.sentByReader === (left.role === 'summary' || left.role === 'bill') ? 'sent' : 'received',
        }
      : { q };
  const page = await listFiles(ctx, near, { cursor: param(params, 'cursor') });
  const area = areaOf(ctx);
  const rows = page.rows
    .filter((file) => file.id !== left?.id && file.blobId !== null)
    .map((file) => ({
      id: file.id,
      href: left ? undefined : `?left=${file.id}`,
      cells: {
        name: titleOf(file),
        kind: FILE_ROLE_LABELS[file.role],
        day: <DayText value={file.day ?? file.createdAt} />,
        state: <FileBadge file={file} />,
        action: left && (
          <ActionButton
            size="sm"
            aria-label={`Compare with ${titleOf(file)}`}
            action={actions.compare.bind(null, left.id, file.id)}
          >
            Compare
          </ActionButton>
        ),
      },
    }));
  return (
    <>
      <PageHeader
        back={
          left ? { href: `${area}/files/${left.id}`, label: titleOf(left) } : { href: `${area}/files`, label: 'Files' }
        }
        title="Compare two files"
        description={left ? `Choose what to compare ${titleOf(left)} with.` : 'Choose the first file.'}
        actions={
          left?.role === 'summary' &&
          !isPartner(ctx) && (
            <ActionButton variant="primary" action={actions.compare.bind(null, left.id, 'month')}>
              Compare with its X5 files
            </ActionButton>
          )
        }
      />
      {left && !isPartner(ctx) && (
        <Card title="A file from your computer">
          <CompareUpload fileId={left.id} />
        </Card>
      )}
      <DataTable
        refused={refused}
        label="Files to compare"
        search="Any file's name"
        nextCursor={page.nextCursor}
        rows={rows}
        toolbar={<span />}
        columns={[
          { key: 'name', header: 'File' },
          { key: 'kind', header: 'Kind', hideBelow: 'sm' },
          { key: 'day', header: 'Day' },
          { key: 'state', header: 'Status', hideBelow: 'sm' },
          { key: 'action', header: '', align: 'right' },
        ]}
        empty={
          <EmptyState icon={GitCompareArrows} title="No other file here">
            Search by name to find any other.
          </EmptyState>
        }
      />
    </>
  );
}

async function Result({ ctx, params, comparison }: ScreenProps & { comparison: Comparison }): Promise<ReactNode> {
  const { id, left, right, rightName, summary } = comparison;
  const link = (file: VisibleFile): ReactNode => (
    <TextLink href={`${areaOf(ctx)}/files/${file.id}`}>{titleOf(file)}</TextLink>
  );
  return (
    <>
      <PageHeader
        back={{ href: `${areaOf(ctx)}/files/${left.id}`, label: titleOf(left) }}
        title="Comparison"
        description={
          <>
            First: {link(left)}. Second: {right ? link(right) : rightName}.
          </>
        }
      />
      {summary ? (
        <Changes ctx={ctx} params={params} comparison={comparison} summary={summary} />
      ) : (
        <JobNotices jobs={await listFileJobs(ctx, `comparison:${id}`)} />
      )}
    </>
  );
}

async function Changes({
  ctx,
  params,
  comparison,
  summary,
}: ScreenProps & { comparison: Comparison; summary: ComparisonSummary }): Promise<ReactNode> {
  const { id, left, right, rightName } = comparison;
  const { understood, refused } = siftFilters(changeFilterSchema, params);
  const [change, position] = [param(understood, 'change'), Number(param(params, 'row'))];
  const page = await listChanges(ctx, id, { change }, { cursor: param(params, 'cursor') });
  const [open] = isId(position) ? (await listChanges(ctx, id, { position })).rows : [];
  const money = {
    currency: left.currency ?? right?.currency,
    places: left.decimalPlaces ?? right?.decimalPlaces ?? undefined,
  };
  const secondCurrency = right?.currency ?? money.currency;
  const columns: Column[] = [
    { key: 'id', header: left.role === 'summary' ? 'Charge' : 'Session' },
    { key: 'change', header: 'Change' },
    { key: 'fields', header: 'Fields that differ', wrap: true, hideBelow: 'sm' },
    { key: 'first', header: 'First', align: 'right' },
    { key: 'second', header: 'Second', align: 'right' },
  ];
  return (
    <>
      <StatGrid>
        {(Object.keys(CHANGES) as Change[]).map((each) => (
          <Stat
            key={each}
            label={CHANGES[each][0]}
            tone={summary[each] > 0 ? CHANGES[each][1] : 'neutral'}
            value={<Count value={summary[each]} />}
            active={change === each}
            href={filterHref(params, { change: change === each ? null : each })}
          />
        ))}
        <Stat label="The same" value={<Count value={summary.same} />} />
        {secondCurrency === money.currency && (
          <Stat
            label="Second less first"
            value={<Amount signed value={subtract(summary.rightAmount, summary.leftAmount)} {...money} />}
          />
        )}
      </StatGrid>
      <DataTable
        refused={refused}
        label="Changes"
        columns={columns}
        nextCursor={page.nextCursor}
        exportHref={`/api/comparisons/${id}/export`}
        empty={
          <EmptyState icon={Equal} title="No differences">
            {change ? 'None of this kind.' : 'The two agree in every field.'}
          </EmptyState>
        }
        rows={page.rows.map((row) => ({
          id: row.position,
          href: hrefWith(params, { row: row.position }),
          active: row.position === position,
          cells: {
            id: <Code>{row.multiSessionId}</Code>,
            change: <Badge tone={CHANGES[row.change][1]}>{CHANGES[row.change][0]}</Badge>,
            fields: (
              <span className="text-muted">
                {compareFields(row.leftSide, row.rightSide)
                  .flatMap(({ label, differs }) => (differs ? label : []))
                  .join(', ')}
              </span>
            ),
            first: <Amount value={row.leftSide?.Total} {...money} />,
            second: <Amount value={row.rightSide?.Total} {...money} currency={secondCurrency} />,
          },
        }))}
      />
      {open && (
        <Drawer
          wide
          param="row"
          ids={page.rows.map((row) => row.position)}
          title={open.multiSessionId}
          description={CHANGES[open.change][0]}
        >
          <Part title="Field by field">
            <FieldTable
              fields={compareFields(open.leftSide, open.rightSide)}
              headings={[titleOf(left), right ? titleOf(right) : rightName]}
              {...money}
              currency={secondCurrency === money.currency ? money.currency : undefined}
            />
          </Part>
        </Drawer>
      )}
    </>
  );
}
