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
  Drawer,
  EmptyState,
  filterHref,
  ListTable,
  PageHeader,
  param,
  Stat,
  StatGrid,
  TextLink,
  type Tone,
} from '@/components/ui';
import type { Change, ComparisonSummary } from '@/db/schema/analyses';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { subtract } from '@/lib/core/money/decimal';
import {
  changeList,
  differingFields,
  findChange,
  getComparison,
  type Comparison,
} from '@/lib/clearing/review/compare-files';
import { listFileJobs } from '@/lib/clearing/review/file-jobs';
import { comparableFileList } from '@/lib/clearing/review/list-files';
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
  const area = areaOf(ctx);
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
      <ListTable
        alwaysSearchable
        label="Files to compare"
        page={await comparableFileList(ctx, left).page(params)}
        href={({ id }) => (left ? undefined : `?left=${id}`)}
        cells={{
          name: titleOf,
          state: (file) => <FileBadge file={file} />,
          action: (file) =>
            left && (
              <ActionButton
                size="sm"
                aria-label={`Compare with ${titleOf(file)}`}
                action={actions.compare.bind(null, left.id, file.id)}
              >
                Compare
              </ActionButton>
            ),
        }}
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
  const page = await (await changeList(ctx, id)).page(params);
  const { change } = page.filters;
  const open = await findChange(ctx, id, Number(param(params, 'row')));
  const money = {
    currency: left.currency ?? right?.currency,
    places: left.decimalPlaces ?? right?.decimalPlaces ?? undefined,
  };
  const secondCurrency = right?.currency ?? money.currency;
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
      <ListTable
        label="Changes"
        page={page}
        drawerParam="row"
        exportHref={`/api/comparisons/${id}/export`}
        empty={
          <EmptyState icon={Equal} title="No differences">
            {change ? 'None of this kind.' : 'The two agree in every field.'}
          </EmptyState>
        }
        cells={{
          multiSessionId: (row) => <Code>{row.multiSessionId}</Code>,
          change: (row) => <Badge tone={CHANGES[row.change][1]}>{CHANGES[row.change][0]}</Badge>,
          fields: (row) => <span className="text-muted">{differingFields(row)}</span>,
          second: (row) => <Amount value={row.rightSide?.Total} {...money} currency={secondCurrency} />,
        }}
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
