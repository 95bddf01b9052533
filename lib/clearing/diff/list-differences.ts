import { and, eq, ne, sql, type Column, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { billedSessions, differences, type DifferenceCode, type Outcome } from '@/db/schema/clearing';
import type { Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { amountFilter, choiceFilter, textFilter } from '@/lib/core/lists/filters';
import type { Decimal } from '@/lib/core/money/decimal';
import { hasCause } from '@/lib/clearing/causes/group-by-cause';
import { recordsHolding } from './difference-blocks';
import { BILLED, nextInOrder, SORTS } from './difference-orders';
import { sortBy } from '@/lib/clearing/files/filter-values';
import { keyset, PAGE_ROWS, pageOf, type Page, type Paging } from '@/lib/clearing/files/keyset';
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

export const differenceFilterSchema = z.object({
  q: textFilter,
  code: choiceFilter(Object.keys(CODE_LABELS) as DifferenceCode[]),
  outcome: choiceFilter(Object.keys(OUTCOME_LABELS) as Outcome[]),
  cause: textFilter,
  subscriber: textFilter,
  nas: textFilter,
  min: amountFilter,
  max: amountFilter,
  sort: sortBy(['record', 'billed', 'expected', 'difference']),
});
export type DifferenceFilter = z.output<typeof differenceFilterSchema>;

export type DifferenceRow = Difference & {
  endTime: Date | null;
  /** The key of its cause; null if it is unexplained. */
  cause: string | null;
  billed: Decimal;
};

/** Under-billed sessions match only when asked for, since nothing is wrong with paying them. */
export function matching(
  { q, code, outcome, cause, subscriber, nas, min, max }: DifferenceFilter,
  causeKey?: SQL,
): SQL {
  const contains = (column: Column, text: string | undefined): SQL | undefined =>
    text ? sql`strpos(lower(${column}), lower(${text} collate "C")) > 0` : undefined;
  return and(
    code ? eq(differences.code, code) : ne(differences.code, 'UNDER_BILLED'),
    outcome && eq(differences.outcome, outcome),
    cause ? hasCause(cause, causeKey) : undefined,
    contains(differences.multiSessionId, q),
    contains(differences.subscriber, subscriber),
    contains(differences.nas, nas),
    min ? sql`${BILLED} >= ${min}::numeric` : undefined,
    max ? sql`${BILLED} <= ${max}::numeric` : undefined,
  )!;
}

export async function listDifferences(
  ctx: Context,
  fileId: number,
  input: unknown,
  paging: Paging = {},
): Promise<Page<DifferenceRow>> {
  const file = await getFile(ctx, fileId);
  const filter = validate(differenceFilterSchema, input);
  const causeKey = await visibleCause(ctx, file);
  const sort = filter.sort?.replace('-', '') ?? 'record';
  const descending = filter.sort?.startsWith('-') ?? false;
  const page = keyset(SORTS[sort], differences.recordNumber, descending, paging);
  const read = async (records?: number[]): Promise<Page<DifferenceRow>> => {
    // As a subquery, so that the planner does not weigh each number.
    const among =
      records && sql`${differences.recordNumber} = any((select ${`{${records.join()}}`}::text::int[])::int[])`;
    const rows = await ctx.db
      .select({
        ...DIFFERENCE_FIELDS,
        endTime: endOfDifference().mapWith(billedSessions.endTime),
        cause: causeKey,
        billed: BILLED,
        cursor: page.cursor,
      })
      .from(differences)
      .where(and(visibleDifferences(ctx.actor, file), among, matching(filter, causeKey), page.after))
      .orderBy(...page.order)
      .limit(page.limit);
    return pageOf(rows, paging);
  };
  const code = filter.code ?? filter.cause?.split(':')[0];
  const order = { sort, descending, code, min: filter.min, max: filter.max };
  const limit = paging.limit ?? PAGE_ROWS;
  const inRangeOfAmounts = async (most: number): Promise<number[] | undefined> => {
    if (!filter.min && !filter.max) return undefined;
    const inRange = await nextInOrder(ctx.db, file, { ...order, sort: 'billed' }, { limit: most });
    return inRange?.toTheEnd ? inRange.records : undefined;
  };
  // Common matches fill the page from the records that come next in the stored order.
  for (let reach = limit; reach <= FURTHEST_REACH;) {
    const next = await nextInOrder(ctx.db, file, order, { ...paging, limit: reach });
    if (!next) return read();
    const near = await read(next.records);
    if (near.nextCursor || next.toTheEnd) return near;
    reach = (1.5 * limit * next.records.length) / near.rows.length;
    const fewer = await inRangeOfAmounts(Math.min(reach, FURTHEST_REACH));
    if (fewer) return read(fewer);
  }
  // Rare ones can be anywhere, but the blocks or the order by amount may tell where.
  const holding = await recordsHolding(ctx.db, file.id, filter, MOST_CANDIDATES);
  return read(holding ?? (await inRangeOfAmounts(MOST_CANDIDATES)));
}
