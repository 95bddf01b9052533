import { ArrowDownLeft, ArrowUpRight, Files, Search } from 'lucide-react';
import type { ReactNode } from 'react';
import { acceptSelected } from '@/app/_shared/answers/actions';
import {
  Amount,
  ButtonLink,
  Count,
  DayText,
  EmptyState,
  filterHref,
  formatPeriod,
  FormDialog,
  ListTable,
  PageHeader,
  SelectField,
  Stat,
  StatGrid,
  type Cells,
  type Option,
} from '@/components/ui';
import { previewDrafts, type DraftsPreview } from '@/lib/clearing/judge/draft-answers';
import { firstSteps } from '@/lib/workflows/todos/first-steps';
import { optionsOf } from '@/lib/core/lists/conditions';
import { addDays, addMonths, dayOf, periodOf } from '@/lib/core/time/calendar';
import { listFileJobs } from '@/lib/clearing/review/file-jobs';
import { FILE_STATES, type FileState } from '@/lib/clearing/files/file-state';
import { countFiles, fileList } from '@/lib/clearing/review/list-files';
import { partnerNames, type PartnerNames } from '@/lib/clearing/files/partner-names';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { FileBadge } from './badges';
import { ClearDayDialog } from './clear-day-dialog';
import { JobNotices } from './job-notices';
import { MonthDownloads } from './month-downloads';
import { ReleaseAll } from './release-all';
import { areaOf, isManager, isPartner, type FileActions, type ScreenProps } from './screen';

const STAFF_CARDS: [FileState, string, string][] = [
  ['draft', 'Answers to release', 'Checked, not yet answered'],
  ['disputed', 'In dispute', 'With rejected sessions'],
  ['awaited', 'Awaiting an answer', 'Sent to partners'],
  ['missing', 'Missing', 'Numbers that were skipped'],
];
const PARTNER_CARDS: [FileState, string, string][] = [
  ['awaited', 'For you to answer', 'Accept or reject each'],
  ['disputed', 'In dispute', 'With rejected sessions'],
  ['checking', 'Being checked', 'Yours, not yet answered'],
];

const CELLS: Cells<VisibleFile> = {
  name: ({ name, revision }) => (
    <>
      {name}
      {revision > 1 && <span className="font-normal text-muted"> rev. {revision}</span>}
    </>
  ),
  day: ({ role, period, day }) => (role === 'summary' && period ? formatPeriod(period) : <DayText value={day} />),
  state: (file) => <FileBadge file={file} />,
  disputed: (file) => (
    <Amount
      value={file.disputedSessions > 0 ? file.disputedAmount : null}
      currency={file.currency}
      places={file.decimalPlaces ?? undefined}
      className="text-danger"
    />
  ),
};

export async function FileList({ ctx, params, actions }: ScreenProps & { actions: FileActions }): Promise<ReactNode> {
  const cards = isPartner(ctx) ? PARTNER_CARDS : STAFF_CARDS;
  const [page, counts, names, jobs, steps, drafts] = await Promise.all([
    fileList(ctx).page(params),
    countFiles(
      ctx,
      cards.map(([state]) => state),
    ),
    partnerNames(ctx),
    isPartner(ctx) ? [] : listFileJobs(ctx, 'files'),
    isManager(ctx) ? firstSteps(ctx) : undefined,
    isManager(ctx) ? previewDrafts(ctx) : undefined,
  ]);
  const partners = optionsOf(names.partners);
  const newest =
    isPartner(ctx) && counts.awaited > 0 ? (await fileList(ctx).rows({ state: 'awaited' }, 1))[0]?.id : undefined;
  const { partner, period } = page.filters;
  const chosen = page.filters.state;
  const months = Array.from({ length: 24 }, (_, back) => addMonths(periodOf(ctx.now()), -back));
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
      <ListTable
        label="Clearing files"
        page={page}
        href={({ id }) => `${areaOf(ctx)}/files/${id}`}
        cells={{ ...CELLS, partner: (file) => <Counterpart file={file} names={names} /> }}
        options={{
          partner: !isPartner(ctx) && partners,
          period: months.map((value) => ({ value, label: formatPeriod(value) })),
        }}
        exportHref="/api/files/export"
        bulkActions={
          newest && (
            <FormDialog
              trigger="Accept"
              size="sm"
              title="Accept these bills in full?"
              description="An answer cannot be changed, but you can still open a dispute. A bill in which you have rejected sessions is left for you."
              action={acceptSelected.bind(null, newest)}
              submit="Accept them"
            />
          )
        }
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
      {!isPartner(ctx) && partner && period && <MonthDownloads {...{ partner, period }} />}
    </>
  );
}

function Counterpart({ file, names }: { file: VisibleFile; names: PartnerNames }): ReactNode {
  const Arrow = file.sentByReader ? ArrowUpRight : ArrowDownLeft;
  return (
    <span className="flex items-center gap-1.5">
      <Arrow className="size-3.5 text-muted" />
      <span className="text-muted">{file.sentByReader ? 'To' : 'From'}</span>
      {names.counterpart(file.partner)}
    </span>
  );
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
