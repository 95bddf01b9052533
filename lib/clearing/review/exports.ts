import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import {
  exportTable,
  type ExportColumn,
  type ExportedTable,
  type ExportFormat,
} from '@/lib/core/io/export/export-table';
import { choiceFilter } from '@/lib/core/lists/filters';
import { add, subtract } from '@/lib/core/money/decimal';
import { changeFilterSchema, getComparison, listChanges, type ComparisonRow } from './compare-files';
import { FILE_STATES } from '@/lib/clearing/files/file-state';
import { allPages } from '@/lib/clearing/files/keyset';
import { OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import { listBilled, type BilledRow } from '@/lib/clearing/diff/list-billed';
import { differenceFilterSchema, listDifferences } from '@/lib/clearing/diff/list-differences';
import { fileFilterSchema, listFiles } from './list-files';
import { readCalendar, type CalendarDay } from './read-calendar';
import { readDiff } from '@/lib/clearing/diff/read-diff';
import {
  searchBilled,
  searchOwnSessions,
  sessionSearchSchema,
  type FoundBilling,
} from '@/lib/clearing/diff/search-sessions';
import { compareFields, type FieldPair } from '@/lib/clearing/files/session-fields';
import { listUnbilled, type OwnSession } from '@/lib/clearing/diff/unbilled';
import { getFile } from '@/lib/clearing/visibility/visible-files';

// Each export takes the filters of its page, and holds every row that matches.
// Permission and filters are checked before the first byte.

type Filters = Record<string, unknown>;
type Usage = Pick<
  OwnSession,
  | 'multiSessionId'
  | 'sessionId'
  | 'subscriber'
  | 'username'
  | 'mac'
  | 'nas'
  | 'startTime'
  | 'endTime'
  | 'duration'
  | 'upload'
  | 'download'
  | 'charge'
  | 'tax'
>;

function sessionColumns<Row>(of: (row: Row) => Usage): ExportColumn<Row>[] {
  const headers: Record<keyof Usage, string> = {
    multiSessionId: 'Multi-Session ID',
    sessionId: 'Session ID',
    subscriber: 'Subscriber',
    username: 'User name',
    mac: 'MAC address',
    nas: 'NAS',
    startTime: 'Start',
    endTime: 'End',
    duration: 'Duration (s)',
    upload: 'Upload (bytes)',
    download: 'Download (bytes)',
    charge: 'Charges',
    tax: 'Tax',
  };
  return (Object.keys(headers) as (keyof Usage)[]).map((key) => ({
    header: headers[key],
    value: (row) => of(row)[key],
    numeric: key === 'charge' || key === 'tax',
  }));
}

const BILLED_COLUMNS: ExportColumn<BilledRow>[] = [
  { header: 'Record', value: (row) => row.session.recordNumber },
  ...sessionColumns((row: BilledRow) => row.session),
  { header: 'Reason', value: (row) => row.code },
  { header: 'Outcome', value: (row) => row.outcome && OUTCOME_LABELS[row.outcome] },
];

const OWN_COLUMNS: ExportColumn<OwnSession>[] = [
  { header: 'Partner', value: (row) => row.partner },
  { header: 'Direction', value: (row) => row.direction },
  ...sessionColumns((row: OwnSession) => row),
  { header: 'Currency', value: (row) => row.currency },
  { header: 'State', value: (row) => row.state },
];

export function exportFiles(ctx: Context, filters: Filters, format: ExportFormat): ExportedTable {
  validate(fileFilterSchema, filters);
  return exportTable(
    {
      name: 'clearing-files',
      rows: allPages((paging) => listFiles(ctx, filters, paging)),
      columns: [
        { header: 'File', value: (file) => file.name },
        { header: 'Revision', value: (file) => file.revision },
        { header: 'Kind', value: (file) => file.kind },
        { header: 'Partner', value: (file) => file.partner },
        { header: 'Sent or received', value: (file) => (file.sentByReader ? 'sent' : 'received') },
        { header: 'Month', value: (file) => file.period },
        { header: 'Day', value: (file) => file.day },
        { header: 'Created', value: (file) => file.createdAt },
        { header: 'Status', value: (file) => FILE_STATES[file.state].label },
        { header: 'Test', value: (file) => file.isTest },
        { header: 'Sessions', value: (file) => file.sessions },
        { header: 'Currency', value: (file) => file.currency },
        { header: 'Charges', value: (file) => file.charges, numeric: true },
        { header: 'Tax', value: (file) => file.taxes, numeric: true },
        { header: 'Rejected', value: (file) => (file.showsVerdicts ? file.rejectedAmount : null), numeric: true },
        { header: 'In dispute', value: (file) => (file.showsVerdicts ? file.disputedAmount : null), numeric: true },
        {
          header: 'Owed',
          value: (file) => (file.showsVerdicts ? add(file.owedCharges, file.owedTaxes) : null),
          numeric: true,
        },
      ],
    },
    format,
  );
}

const fileTableSchema = differenceFilterSchema.extend({
  tab: choiceFilter(['differences', 'sessions', 'under', 'unbilled']),
});

export async function exportFileTable(
  ctx: Context,
  fileId: number,
  filters: Filters,
  format: ExportFormat,
): Promise<ExportedTable> {
  const file = await getFile(ctx, fileId);
  const { tab } = validate(fileTableSchema, filters);
  if (tab === 'sessions') {
    const columns = [...BILLED_COLUMNS, { header: 'Currency', value: () => file.currency }];
    return exportTable(
      {
        name: `${file.name}-sessions`,
        columns,
        rows: allPages((paging) => listBilled(ctx, fileId, filters.q, paging)),
      },
      format,
    );
  }
  if (tab === 'unbilled') {
    requireRole(ctx.actor, STAFF);
    await readDiff(ctx, fileId);
    return exportTable(
      {
        name: `${file.name}-unbilled`,
        columns: OWN_COLUMNS,
        rows: allPages((paging) => listUnbilled(ctx, file, paging)),
      },
      format,
    );
  }
  const titles = new Map((await readDiff(ctx, fileId)).causes.map(({ key, title }) => [key, title]));
  const filter = tab === 'under' ? { ...filters, code: 'UNDER_BILLED' } : filters;
  return exportTable(
    {
      name: `${file.name}-differences`,
      rows: allPages((paging) => listDifferences(ctx, fileId, filter, paging)),
      columns: [
        { header: 'Record', value: (row) => row.recordNumber },
        { header: 'Multi-Session ID', value: (row) => row.multiSessionId },
        { header: 'Subscriber', value: (row) => row.subscriber },
        { header: 'NAS', value: (row) => row.nas },
        { header: 'End', value: (row) => row.endTime },
        { header: 'Upload (bytes)', value: (row) => row.upload },
        { header: 'Download (bytes)', value: (row) => row.download },
        { header: 'Reason', value: (row) => row.code },
        { header: 'Detail', value: (row) => row.detail },
        { header: 'Cause', value: (row) => titles.get(row.cause ?? `${row.code}:unexplained`) },
        { header: 'Outcome', value: (row) => OUTCOME_LABELS[row.outcome] },
        { header: 'By hand', value: (row) => row.manual },
        { header: 'Currency', value: () => file.currency },
        { header: 'Billed', value: (row) => row.billed, numeric: true },
        { header: 'Expected', value: (row) => row.expected, numeric: true },
        { header: 'Difference', value: (row) => subtract(row.billed, row.expected), numeric: true },
      ],
    },
    format,
  );
}

export function exportSearch(ctx: Context, filters: Filters, format: ExportFormat): ExportedTable {
  if (validate(sessionSearchSchema, filters).in === 'records') {
    requireRole(ctx.actor, STAFF);
    return exportTable(
      { name: 'sessions', columns: OWN_COLUMNS, rows: allPages((paging) => searchOwnSessions(ctx, filters.q, paging)) },
      format,
    );
  }
  const columns: ExportColumn<FoundBilling>[] = [
    { header: 'File', value: (row) => row.file.name },
    ...BILLED_COLUMNS,
    { header: 'Currency', value: (row) => row.file.currency },
  ];
  return exportTable(
    { name: 'billed-sessions', columns, rows: allPages((paging) => searchBilled(ctx, filters.q, paging)) },
    format,
  );
}

/** One line for each field that changed, and one for each session that only one side has. */
export async function exportComparison(
  ctx: Context,
  id: number,
  change: string | undefined,
  format: ExportFormat,
): Promise<ExportedTable> {
  const { left, rightName } = await getComparison(ctx, id);
  validate(changeFilterSchema, { change });
  async function* rows(): AsyncGenerator<(FieldPair & { row: ComparisonRow })[]> {
    for await (const page of allPages((paging) => listChanges(ctx, id, { change }, paging))) {
      yield page.flatMap((row) =>
        compareFields(row.leftSide, row.rightSide)
          .filter((pair) => (row.change === 'changed' ? pair.differs : pair.label === 'Total'))
          .map((pair) => ({ ...pair, row })),
      );
    }
  }
  return exportTable(
    {
      name: `${left.name}-compared`,
      rows: rows(),
      columns: [
        { header: 'Session or line', value: ({ row }) => row.multiSessionId },
        { header: 'Change', value: ({ row }) => row.change },
        { header: 'Field', value: (pair) => pair.label },
        { header: `First: ${left.name}`, value: (pair) => pair.left },
        { header: `Second: ${rightName}`, value: (pair) => pair.right },
      ],
    },
    format,
  );
}

export async function exportCalendar(
  ctx: Context,
  input: Parameters<typeof readCalendar>[1],
  format: ExportFormat,
): Promise<ExportedTable> {
  const rows = (await readCalendar(ctx, input)).flatMap(({ partner, days }) =>
    days.filter(({ state }) => state !== 'none').map((day) => ({ partner, ...day })),
  );
  const columns: ExportColumn<CalendarDay & { partner: string }>[] = [
    { header: 'Partner', value: (row) => row.partner },
    { header: 'Day', value: (row) => row.day },
    { header: 'State', value: (row) => row.state },
    { header: 'Late', value: (row) => row.late },
    { header: 'Files', value: (row) => row.files },
  ];
  return exportTable({ name: `calendar-${input.direction}-${input.period}`, columns, rows }, format);
}
