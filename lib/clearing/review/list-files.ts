import { and, count, eq, gt, inArray, isNotNull, ne, or, sql, type SQL } from 'drizzle-orm';
import { clearingFiles as files } from '@/db/schema/clearing';
import type { FileRole } from '@/db/schema/words';
import { FILE_KINDS, formatOf, roleOfKind } from '@/lib/clearing/formats';
import type { Actor, Context } from '@/lib/core/auth/actor';
import { equalTo, optionsOf, search, type ListFilters } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { ListSource } from '@/lib/core/lists/definition';
import { choiceFilter, dayFilter, periodFilter } from '@/lib/core/lists/filters';
import { descending } from '@/lib/core/lists/order';
import { add } from '@/lib/core/money/decimal';
import { FILE_STATES, type FileState } from '@/lib/clearing/files/file-state';
import { FILE_ROLE_LABELS } from '@/lib/clearing/files/labels';
import {
  asSeenBy,
  fileFields,
  findFiles,
  stateFor,
  visibleTo,
  type VisibleFile,
} from '@/lib/clearing/visibility/visible-files';

const IS_BILL = inArray(files.role, ['bill', 'summary']);

/** Conditions that a state implies, and that an index can serve. */
const NARROWED: Partial<Record<FileState, SQL>> = {
  draft: eq(files.answerState, 'draft'),
  awaited: or(eq(files.answerState, 'awaited'), eq(files.consent, 'awaited')),
  checking: or(eq(files.answerState, 'draft'), ne(files.status, 'taken')),
  disputed: gt(files.disputedSessions, 0),
  findings: eq(files.byCall, true),
  missing: ne(files.status, 'taken'),
  waiting: ne(files.status, 'taken'),
  rejected: or(ne(files.status, 'taken'), sql`${files.fileErrors} <> '[]'`),
  queried: or(sql`${files.fileErrors} <> '[]'`, eq(files.consent, 'disputed')),
};

function inState(actor: Actor, state: FileState): SQL | undefined {
  return and(NARROWED[state], eq(stateFor(actor), state));
}

type FileFields = ReturnType<typeof fileFields>;

/** The files that the actor may see, as it may see them, the latest first. */
export function visibleFiles(
  actor: Actor,
  where?: SQL,
): ListSource<FileFields> & { large: true; toRows: (found: Parameters<typeof asSeenBy>[1][]) => VisibleFile[] } {
  return {
    from: files,
    select: fileFields(actor),
    toRows: (found) => found.map((row) => asSeenBy(actor, row)),
    where: and(visibleTo(actor), where),
    order: [descending(files.id)],
    large: true,
  };
}

/** Answers are listed only when asked for: each is on the page of the file that it answers. */
export function fileFilters(actor: Actor): ListFilters {
  const isPartner = actor.role === 'partner';
  const hidden = isPartner ? ['draft', 'waiting', 'findings', 'answer'] : ['checking', 'answer'];
  const states = Object.entries(FILE_STATES).map(([value, { label }]) => ({ value, label }));
  const kinds = FILE_KINDS.map((value) => ({
    value,
    label: `${FILE_ROLE_LABELS[roleOfKind(value) as FileRole]} (${value})`,
  }));
  return {
    q: search('File name', files.name),
    partner: equalTo(files.partner, { label: 'Partner' }),
    // From the reader's side.
    flow: {
      reads: choiceFilter(['sent', 'received']),
      where: (flow) => (isPartner ? ne : eq)(files.flow, flow as 'sent' | 'received'),
      control: { label: 'Direction', options: optionsOf({ received: 'Received', sent: 'Sent' }) },
    },
    kind: {
      ...equalTo(files.kind, { label: 'Bills', options: kinds }, choiceFilter(FILE_KINDS)),
      otherwise: ({ q }) => (q ? undefined : IS_BILL),
    },
    state: {
      reads: choiceFilter(Object.keys(FILE_STATES)),
      where: (state) => inState(actor, state as FileState),
      control: { label: 'Status', options: states.filter(({ value }) => !hidden.includes(value)) },
    },
    period: equalTo(files.period, { label: 'Month' }, periodFilter),
    day: equalTo(files.day, undefined, dayFilter),
  };
}

const hasFigures = ({ role, status }: VisibleFile): boolean =>
  (role === 'bill' || role === 'summary') && (status === 'taken' || status === 'waiting');

export function fileList({ db, actor }: Context): List<VisibleFile> {
  return defineList(db, {
    ...visibleFiles(actor),
    filters: fileFilters(actor),
    selectable: ({ state }) => state === 'awaited',
    money: (file) => ({ currency: file.currency, places: file.decimalPlaces }),
    columns: {
      name: { header: 'File' },
      partner: { header: 'From or to', bare: true },
      day: { header: 'For', sort: sql`coalesce(${files.day}, ${files.createdAt}::date) - date '1970-01-01'` },
      state: { header: 'Status', value: (file) => FILE_STATES[file.state].label },
      sessions: {
        header: 'Sessions',
        type: 'count',
        value: (file) => (hasFigures(file) ? file.sessions : null),
        sort: files.sessions,
        hideBelow: 'md',
      },
      amount: {
        header: 'Billed',
        type: 'amount',
        value: (file) => (hasFigures(file) ? add(file.charges, file.taxes) : null),
        sort: sql`${files.charges} + ${files.taxes}`,
      },
      disputed: {
        header: 'In dispute',
        type: 'amount',
        value: (file) => (file.showsVerdicts ? file.disputedAmount : null),
      },
    },
    export: {
      name: 'clearing-files',
      columns: [
        'name',
        { header: 'Revision', value: (file) => file.revision },
        { header: 'Kind', value: (file) => file.kind },
        { header: 'Partner', value: (file) => file.partner },
        { header: 'Sent or received', value: (file) => (file.sentByReader ? 'sent' : 'received') },
        { header: 'Month', value: (file) => file.period },
        { header: 'Day', value: (file) => file.day },
        { header: 'Created', value: (file) => file.createdAt },
        'state',
        { header: 'Test', value: (file) => file.isTest },
        { header: 'Sessions', value: (file) => file.sessions },
        { header: 'Currency', value: (file) => file.currency },
        { header: 'Charges', value: (file) => file.charges, numeric: true },
        { header: 'Tax', value: (file) => file.taxes, numeric: true },
        { header: 'Rejected', value: (file) => (file.showsVerdicts ? file.rejectedAmount : null), numeric: true },
        'disputed',
        {
          header: 'Owed',
          value: (file) => (file.showsVerdicts ? add(file.owedCharges, file.owedTaxes) : null),
          numeric: true,
        },
      ],
    },
  });
}

/** Beside a first file, those of its partner, kind and direction; with a search, any other that has arrived. */
export function comparableFileList({ db, actor }: Context, first?: VisibleFile): List<VisibleFile> {
  const isBill = first?.role === 'bill' || first?.role === 'summary';
  const near =
    first &&
    and(
      eq(files.partner, first.partner),
      eq(files.kind, formatOf(first).kinds[first.role === 'summary' ? 'summary' : 'bill']!),
      (isBill ? eq : ne)(files.flow, first.flow),
    );
  return defineList(db, {
    ...visibleFiles(actor, and(isNotNull(files.blobId), first && ne(files.id, first.id))),
    filters: { q: { ...search("Any file's name", files.name), otherwise: () => near ?? IS_BILL } },
    columns: {
      name: { header: 'File' },
      kind: { header: 'Kind', value: (file) => FILE_ROLE_LABELS[file.role], hideBelow: 'sm' },
      day: { header: 'Day', type: 'day', value: (file) => file.day ?? file.createdAt },
      state: { header: 'Status', hideBelow: 'sm' },
      action: { header: '', align: 'right' },
    },
  });
}

export async function countFiles<State extends FileState>(
  ctx: Context,
  states: readonly State[],
): Promise<Record<State, number>> {
  const counts = states.map(async (state) => {
    const [row] = await ctx.db
      .select({ files: count() })
      .from(files)
      .where(and(visibleTo(ctx.actor), IS_BILL, inState(ctx.actor, state)));
    return [state, row.files];
  });
  return Object.fromEntries(await Promise.all(counts));
}

export interface RelatedFiles {
  /** Every file of that name, this one included, oldest first. */
  revisions: VisibleFile[];
  answers: VisibleFile[];
}

export async function relatedFiles(ctx: Context, file: VisibleFile): Promise<RelatedFiles> {
  const answerIds = sql`(select id from clearing_files where answers_file_id = ${file.id}
    union select answer_id from file_returns where file_id = ${file.id})`;
  const [revisions, answers] = await Promise.all([
    findFiles(ctx, and(eq(files.partner, file.partner), eq(files.name, file.name), eq(files.flow, file.flow))),
    findFiles(ctx, file.byCall ? inArray(files.id, answerIds) : eq(files.answersFileId, file.id)),
  ]);
  return { revisions, answers };
}
