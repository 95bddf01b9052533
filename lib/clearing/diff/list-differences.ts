import { and, ne, not, sql, type Column, type SQL } from 'drizzle-orm';
import type { SelectedFields } from 'drizzle-orm/pg-core';
import type { Db } from '@/db/client';
import { billedSessions, differences, type ClearingFile } from '@/db/schema/clearing';
import { IS_FINDING } from '@/lib/clearing/files/file-sums';
import type { Context } from '@/lib/core/auth/actor';
import {
  conditionOf,
  equalTo,
  schemaOf,
  type FilterValues,
  type ListFilter,
  type ListFilters,
} from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { Address, Found, PageQuery } from '@/lib/core/lists/definition';
import { amountFilter, choiceFilter, textFilter } from '@/lib/core/lists/filters';
import { subtract, type Decimal } from '@/lib/core/money/decimal';
import { hasCause } from '@/lib/clearing/causes/group-by-cause';
import { recordsHolding } from './difference-blocks';
import { BILLED, nextInOrder, SORTS } from './difference-orders';
import { CODE_LABELS, OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import { endOfDifference } from '@/lib/clearing/files/look-ups';
import {
  DIFFERENCE_FIELDS,
  visibleCause,
  visibleDifferences,
  type Difference,
} from '@/lib/clearing/visibility/visible-differences';
import { getFile } from '@/lib/clearing/visibility/visible-files';

const FURTHEST_REACH = 25_000;
/** Beyond this many, reading the whole file is as fast. */
const MOST_CANDIDATES = 150_000;

export type DifferenceRow = Difference & {
  endTime: Date | null;
  /** The key of its cause; null if it is unexplained. */
  cause: string | null;
  billed: Decimal;
};

function partOf(column: Column, label?: string): ListFilter {
  return {
    reads: textFilter,
    where: (text) => sql`strpos(lower(${column}), lower(${text} collate "C")) > 0`,
    control: label === undefined ? undefined : { label, input: 'text' },
  };
}

function billedBound(bound: SQL, label: string): ListFilter {
  return {
    reads: amountFilter,
    where: (amount) => sql`${BILLED} ${bound} ${amount}::numeric`,
    control: { label, input: 'text' },
  };
}

/** Under-billed sessions match only when asked for, since nothing is wrong with paying them. */
function differenceFilters(causeKey?: SQL): ListFilters {
  return {
    q: partOf(differences.multiSessionId),
    code: {
      ...equalTo(differences.code, { label: 'Reason' }, choiceFilter(Object.keys(CODE_LABELS))),
      otherwise: () => ne(differences.code, 'UNDER_BILLED'),
    },
    cause: { reads: textFilter, where: (cause) => hasCause(cause, causeKey), control: { label: 'Cause' } },
    outcome: equalTo(differences.outcome, { label: 'Status' }, choiceFilter(Object.keys(OUTCOME_LABELS))),
    subscriber: partOf(differences.subscriber, 'Subscriber'),
    nas: partOf(differences.nas, 'NAS'),
    min: billedBound(sql`>=`, 'Billed at least'),
    max: billedBound(sql`<=`, 'Billed at most'),
  };
}

// A verdict on all that match is a job, which keeps the list's filters and applies them to any number of rows.
export const differenceFilterSchema = schemaOf(differenceFilters());
export const matching = (filters: FilterValues): SQL | undefined => conditionOf(differenceFilters(), filters);

/** The under-billed sessions have a tab of their own. */
export const withTabAsFilter = <Given extends Address>(address: Given): Given =>
  address.tab === 'under' ? { ...address, code: 'UNDER_BILLED' } : address;

/** Reads as few of a large file's differences as its stored orders and blocks allow. */
async function readNarrowly<Fields extends SelectedFields>(
  db: Db,
  file: ClearingFile,
  { run, filters, sort, after, limit }: PageQuery<Fields>,
): Promise<Found<Fields>[]> {
  // As a subquery, so that the planner does not weigh each number.
  const read = (records?: number[]): Promise<Found<Fields>[]> =>
    run(db, records && sql`${differences.recordNumber} = any((select ${`{${records.join()}}`}::text::int[])::int[])`);
  const { min, max, code = filters.cause?.split(':')[0] } = filters;
  const order = { sort: sort?.column ?? 'record', descending: sort?.descending ?? false, code, min, max };
  const inRangeOfAmounts = async (most: number): Promise<number[] | undefined> => {
    if (!min && !max) return undefined;
    const inRange = await nextInOrder(db, file, { ...order, sort: 'billed' }, { limit: most });
    return inRange?.toTheEnd ? inRange.records : undefined;
  };
  // Common matches fill the page from the records that come next in the stored order.
  for (let reach = limit; reach <= FURTHEST_REACH;) {
    const next = await nextInOrder(db, file, order, { after, limit: reach });
    if (!next) return read();
    const near = await read(next.records);
    if (near.length === limit || next.toTheEnd) return near;
    reach = (1.5 * limit * next.records.length) / near.length;
    const fewer = await inRangeOfAmounts(Math.min(reach, FURTHEST_REACH));
    if (fewer) return read(fewer);
  }
  // Rare ones can be anywhere, but the blocks or the order by amount may tell where.
  const holding = await recordsHolding(db, file.id, filters, MOST_CANDIDATES);
  return read(holding ?? (await inRangeOfAmounts(MOST_CANDIDATES)));
}

/** `causes` name the rows' causes in the export. The findings on a bill of calls are a list of their own. */
export async function differenceList(
  ctx: Context,
  fileId: number,
  causes: { key: string; title: string }[] = [],
  ofFindings: boolean = false,
): Promise<List<DifferenceRow>> {
  const file = await getFile(ctx, fileId);
  const causeKey = await visibleCause(ctx, file);
  const titles = new Map(causes.map(({ key, title }) => [key, title]));
  const { recordNumber } = differences;
  return defineList(ctx.db, {
    from: differences,
    select: {
      ...DIFFERENCE_FIELDS,
      endTime: endOfDifference().mapWith(billedSessions.endTime),
      cause: causeKey,
      billed: BILLED,
    },
    toRows: (found): DifferenceRow[] => found,
    id: (row) => row.recordNumber,
    where: and(
      visibleDifferences(ctx.actor, file),
      file.byCall ? (ofFindings ? IS_FINDING : not(IS_FINDING)) : undefined,
    ),
    order: [recordNumber],
    defaultSort: 'record',
    large: true,
    read: (query) => readNarrowly(ctx.db, file, query),
    filters: differenceFilters(causeKey),
    money: () => ({ currency: file.currency, places: file.decimalPlaces }),
    columns: {
      record: { header: 'No.', value: (row) => row.recordNumber, sort: recordNumber, bare: true },
      multiSessionId: { header: 'Session', type: 'code', bare: true },
      subscriber: { header: 'Subscriber', hideBelow: 'md' },
      code: { header: 'Reason', bare: true },
      outcome: { header: 'Status' },
      billed: { header: 'Billed', type: 'amount', sort: SORTS.billed },
      expected: { header: 'Expected', type: 'amount', sort: SORTS.expected, hideBelow: 'sm' },
      difference: {
        header: 'Difference',
        type: 'amount',
        value: (row) => subtract(row.billed, row.expected),
        sort: SORTS.difference,
      },
    },
    export: {
      name: `${file.name}-${ofFindings ? 'findings' : 'differences'}`,
      columns: [
        { header: 'Record', value: (row) => row.recordNumber },
        { header: 'Multi-Session ID', value: (row) => row.multiSessionId },
        'subscriber',
        { header: 'NAS', value: (row) => row.nas },
        { header: 'End', value: (row) => row.endTime },
        { header: 'Upload (bytes)', value: (row) => row.upload },
        { header: 'Download (bytes)', value: (row) => row.download },
        'code',
        { header: 'Detail', value: (row) => row.detail },
        { header: 'Cause', value: (row) => titles.get(row.cause ?? `${row.code}:unexplained`) },
        { header: 'Outcome', value: (row) => OUTCOME_LABELS[row.outcome] },
        { header: 'By hand', value: (row) => row.manual },
        { header: 'Currency', value: () => file.currency },
        'billed',
        'expected',
        'difference',
      ],
    },
  });
}
