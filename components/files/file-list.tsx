import { ArrowDownLeft, ArrowUpRight, Files, Search } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  ButtonLink,
  Count,
  DataTable,
  DayText,
  EmptyState,
  filterHref,
  formatPeriod,
  FormDialog,
  PageHeader,
  param,
  SelectField,
  Stat,
  StatGrid,
  type Column,
  type Filter,
  type Option,
  type Row,
} from '@/components/ui';
import type { FileRole } from '@/db/schema/words';
import type { Received } from '@/lib/clearing/files/documents';
import { FILE_ROLE_LABELS } from '@/lib/clearing/files/labels';
import { FILE_KINDS, roleOfKind } from '@/lib/clearing/formats';
import { previewDrafts, type DraftsPreview } from '@/lib/clearing/judge/draft-answers';
import { firstSteps } from '@/lib/workflows/todos/first-steps';
import { siftFilters } from '@/lib/core/lists/filters';
import { add } from '@/lib/core/money/decimal';
import { addDays, addMonths, dayOf, periodOf } from '@/lib/core/time/calendar';
import { listFileJobs } from '@/lib/clearing/review/file-jobs';
import { FILE_STATES, type FileState } from '@/lib/clearing/files/file-state';
import { countFiles, fileFilterSchema, listFiles } from '@/lib/clearing/review/list-files';
import { partnerNames, type PartnerNames } from '@/lib/clearing/files/partner-names';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { FileBadge } from './badges';
import { ClearDayDialog } from './clear-day-dialog';
import { JobNotices } from './job-notices';
import { ReleaseAll } from './release-all';
import { areaOf, isManager, isPartner, type FileActions, type ScreenProps } from './screen';

const STAFF_CARDS: [FileState, string, string][] = [
  ['draft', 'Answers to release', 'Checked, not yet answered'],
  ['disputed', 'In dispute', 'With rejected sessions'],
  ['awaited', 'Awaiting an answer', 'Sent to partners'],
  ['missing', 'Missing', 'Numbers that were skipped'],
];
const PARTNER_CARDS: [FileState, string, string][] = [
  ['awaited', 'For you to answer', 'Acknowledge or reject each'],
  ['disputed', 'In dispute', 'With rejected sessions'],
  ['checking', 'Being checked', 'Yours, not yet answered'],
];

const COLUMNS: Column[] = [
  { key: 'name', header: 'File' },
  { key: 'partner', header: 'From or to', bare: true },
  { key: 'day', header: 'For', sortable: true },
  { key: 'state', header: 'Status' },
  { key: 'sessions', header: 'Sessions', align: 'right', sortable: true, hideBelow: 'md' },
  { key: 'amount', header: 'Billed', align: 'right', sortable: true },
  { key: 'disputed', header: 'In dispute', align: 'right' },
];

export async function FileList({ ctx, params, actions }: ScreenProps & { actions: FileActions }): Promise<ReactNode> {
  const cards = isPartner(ctx) ? PARTNER_CARDS : STAFF_CARDS;
  const { understood, refused } = siftFilters(fileFilterSchema, params);
  const [page, counts, names, jobs, steps, drafts] = await Promise.all([
    listFiles(ctx, understood, { cursor: param(params, 'cursor') }),
    countFiles(
      ctx,
      cards.map(([state]) => state),
    ),
    partnerNames(ctx),
    isPartner(ctx) ? [] : listFileJobs(ctx, 'files'),
    isManager(ctx) ? firstSteps(ctx) : undefined,
    isManager(ctx) ? previewDrafts(ctx) : undefined,
  ]);
  const partners = [...names.partners].map(([value, label]) => ({ value, label }));
  const chosen = param(params, 'state');
  return (
    <>
      <PageHeader
        title="Files"
        description={
          isPartner(ctx)
            ? `The bills and answers between you and ${names.counterpart('')}.`
            : 'The bills that we send and receive, each with its answer.'
        }
        actions={
          isPartner(ctx) ? (
            <ButtonLink href="/portal/files/search">
              <Search />
              Find a session
            </ButtonLink>
          ) : (
            isManager(ctx) && (
              <ListActions
                actions={actions}
                partners={partners}
                drafts={drafts}
                firstDay={steps?.billableDay}
                yesterday={addDays(dayOf(ctx.now()), -1)}
              />
            )
          )
        }
      />
      <JobNotices jobs={jobs} />
      <StatGrid>
        {cards.map(([state, label, hint]) => (
          <Stat
            key={state}
            label={label}
            hint={hint}
            value={<Count value={counts[state]} />}
            tone={counts[state] > 0 ? FILE_STATES[state].tone : 'neutral'}
            active={chosen === state}
            href={filterHref(params, { state: chosen === state ? null : state })}
          />
        ))}
      </StatGrid>
      <DataTable
        label="Clearing files"
        columns={COLUMNS}
        rows={page.rows.map((file) => rowOf(file, names, areaOf(ctx)))}
        nextCursor={page.nextCursor}
        search="File name"
        filters={filtersFor(isPartner(ctx) ? undefined : partners, ctx.now())}
        refused={refused}
        exportHref="/api/files/export"
        empty={
          <EmptyState
            icon={Files}
            title="No files yet"
            action={<ButtonLink href={`${areaOf(ctx)}/upload`}>Upload a file</ButtonLink>}
          >
            {isPartner(ctx)
              ? 'Files appear here as soon as either side sends one.'
              : "Clear a day to write our first bills, or upload a partner's."}
          </EmptyState>
        }
      />
    </>
  );
}

function filtersFor(partners: Option[] | undefined, now: Date): Filter[] {
  const hidden: FileState[] = partners ? ['checking', 'answer'] : ['draft', 'waiting', 'answer'];
  const states = Object.entries(FILE_STATES).filter(([state]) => !hidden.includes(state as FileState));
  const months = Array.from({ length: 24 }, (_, back) => addMonths(periodOf(now), -back));
  return [
    ...(partners ? [{ key: 'partner', label: 'Partner', options: partners }] : []),
    {
      key: 'flow',
      label: 'Direction',
      options: [
        { value: 'received', label: 'Received' },
        { value: 'sent', label: 'Sent' },
      ],
    },
    {
      key: 'kind',
      label: 'Bills',
      options: FILE_KINDS.map((value) => ({
        value,
        label: `${FILE_ROLE_LABELS[roleOfKind(value) as FileRole]} (${value})`,
      })),
    },
    { key: 'state', label: 'Status', options: states.map(([value, { label }]) => ({ value, label })) },
    { key: 'period', label: 'Month', options: months.map((value) => ({ value, label: formatPeriod(value) })) },
  ];
}

function rowOf(file: VisibleFile, names: PartnerNames, area: string): Row {
  const Arrow = file.sentByReader ? ArrowUpRight : ArrowDownLeft;
  const hasFigures =
    (file.role === 'bill' || file.role === 'summary') && (file.status === 'taken' || file.status === 'waiting');
  return {
    id: file.id,
    href: `${area}/files/${file.id}`,
    cells: {
      name: (
        <>
          {file.name}
          {file.revision > 1 && <span className="font-normal text-muted"> rev. {file.revision}</span>}
        </>
      ),
      partner: (
        <span className="flex items-center gap-1.5">
          <Arrow className="size-3.5 text-muted" />
          <span className="text-muted">{file.sentByReader ? 'To' : 'From'}</span>
          {names.counterpart(file.partner)}
        </span>
      ),
      day: file.role === 'summary' && file.period ? formatPeriod(file.period) : <DayText value={file.day} />,
      state: <FileBadge file={file} />,
      sessions: <Count value={hasFigures ? file.sessions : null} />,
      amount: (
        <Amount
          value={hasFigures ? add(file.charges, file.taxes) : null}
          currency={file.currency}
          places={file.decimalPlaces ?? undefined}
        />
      ),
      disputed: (
        <Amount
          value={file.disputedSessions > 0 ? file.disputedAmount : null}
          currency={file.currency}
          places={file.decimalPlaces ?? undefined}
          className="text-danger"
        />
      ),
    },
  };
}

function ListActions({
  actions,
  partners,
  drafts,
  firstDay,
  yesterday,
}: {
  actions: FileActions;
  partners: Option[];
  drafts?: DraftsPreview;
  /** What a new install should clear first. */
  firstDay?: string | null;
  yesterday: string;
}): ReactNode {
  return (
    <>
      <FormDialog
        disabled={partners.length === 0}
        trigger="Send a test file"
        variant="ghost"
        title="Send a test file"
        description="It has a sequence of its own, and never touches money."
        action={actions.sendTest}
        submit="Send"
      >
        <SelectField name="partner" label="Partner" placeholder="Choose a partner" options={partners} required />
      </FormDialog>
      {drafts && <ReleaseAll drafts={drafts} action={actions.releaseAll} />}
      <ClearDayDialog
        clear={actions.clearADay}
        preview={actions.previewClearing}
        partners={partners}
        suggestedDay={firstDay ?? yesterday}
        yesterday={yesterday}
      />
    </>
  );
}
