import { and, eq, getTableColumns, lt, sql } from 'drizzle-orm';
import { comparisonRows, comparisons, type Change } from '@/db/schema/analyses';
import { formatOf } from '@/lib/clearing/formats';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import type { Table } from '@/lib/core/io/export/export-table';
import { sourceOfPath } from '@/lib/core/io/source';
import { printable } from '@/lib/core/io/text';
import { withReceived } from '@/lib/core/io/transfers/with-received';
import { equalTo } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { choiceFilter } from '@/lib/core/lists/filters';
import { DAY_SECONDS } from '@/lib/core/time/calendar';
import { startWork } from './file-jobs';
import { isId } from '@/lib/clearing/files/filter-values';
import { compareFields, type FieldPair } from '@/lib/clearing/files/session-fields';
import { SMALL_FILE } from '@/lib/clearing/diff/read-diff';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { contentOf } from '@/lib/clearing/compare/run-comparison';
import { checkComparable } from '@/lib/clearing/compare/store-comparison';

const KEEP_DAYS = 30;
const SMALL_UPLOAD_BYTES = 200_000;

/** Another stored file, the month's bills (for a summary), or a file brought for the purpose, such as an X3. */
export type Counterpart = { fileId: number } | { month: true } | { name: string; content: AsyncIterable<Uint8Array> };

export type ComparisonRow = typeof comparisonRows.$inferSelect;
export type Comparison = typeof comparisons.$inferSelect & { left: VisibleFile; right?: VisibleFile };

/** Gives the comparison's id. A large one is finished by a job. */
export async function compareFiles(ctx: Context, fileId: number, counterpart: Counterpart): Promise<number> {
  requireRole(ctx.actor, 'fileId' in counterpart ? [...STAFF, 'partner'] : STAFF);
  const left = await getFile(ctx, fileId);
  contentOf(left);
  refuseReturns(left);
  const right = 'fileId' in counterpart ? await getFile(ctx, counterpart.fileId) : undefined;
  if (right) {
    if (right.id === left.id) throw new Refusal('Choose two different files.');
    contentOf(right);
    refuseReturns(right);
    checkComparable(left, right);
    const empty = [left, right].find((file) => file.role === 'bill-reject' && file.rejectedSessions === 0);
    if (empty) throw new Refusal(`${empty.name} lists no sessions to compare.`);
  }
  if ('month' in counterpart && left.role !== 'summary')
    throw new Refusal("Only a summary can be compared with its month's bills.");

  await forgetOldComparisons(ctx);
  const upload =
    'content' in counterpart
      ? await withReceived({ actor: ctx.actor, content: counterpart.content, turn: 'storing' }, (path) =>
          inTransaction(ctx, async (tx) => writeBlob(tx.db, (await sourceOfPath(counterpart.name, path)).open())),
        )
      : undefined;
  const rightName =
    right?.name ??
    ('name' in counterpart
      ? printable(counterpart.name).slice(0, 255)
      : `The ${formatOf(left).kinds.bill} files of ${left.period}`);
  const [{ id, summary }] = await ctx.db
    .insert(comparisons)
    .values({ leftFileId: left.id, rightFileId: right?.id, rightName, createdAt: ctx.now() })
    .onConflictDoUpdate({ target: [comparisons.leftFileId, comparisons.rightFileId], set: { createdAt: ctx.now() } })
    .returning();
  // Stored files never change, so neither does their comparison.
  if (summary) return id;
  const small =
    left.status === 'taken' &&
    right?.status !== 'rejected' &&
    left.sessions + (right?.sessions ?? 0) <= SMALL_FILE &&
    (upload?.size ?? 0) <= SMALL_UPLOAD_BYTES;
  await startWork(ctx, { type: 'compare', comparisonId: id, uploadId: upload?.id }, small);
  return id;
}

/** Its calls may be of several files, and have only local times. */
function refuseReturns({ byCall, role, name }: VisibleFile): void {
  if (byCall && role !== 'bill')
    throw new Refusal(`${name} cannot be compared. The page of each bill shows what was returned of it.`);
}

async function forgetOldComparisons(ctx: Context): Promise<void> {
  const old = lt(comparisons.createdAt, new Date(ctx.now().getTime() - KEEP_DAYS * DAY_SECONDS * 1000));
  await ctx.db.execute(sql`with old as (delete from ${comparisons} where ${old} returning id)
    delete from comparison_rows where comparison_id = any(array(select id from old))`);
}

export async function getComparison(ctx: Context, id: number): Promise<Comparison> {
  const [row] = isId(id) ? await ctx.db.select().from(comparisons).where(eq(comparisons.id, id)) : [];
  if (!row || (ctx.actor.role === 'partner' && row.rightFileId === null)) throw new NotFound('There is no such file.');
  return {
    ...row,
    left: await getFile(ctx, row.leftFileId),
    right: row.rightFileId ? await getFile(ctx, row.rightFileId) : undefined,
  };
}

type ChangedField = FieldPair & { row: ComparisonRow };

/** One line for each field that changed, and one for each session that only one side has. */
async function* changedFields(batches: AsyncIterable<ComparisonRow[]>): AsyncGenerator<ChangedField[]> {
  for await (const rows of batches) {
    yield rows.flatMap((row) =>
      compareFields(row.leftSide, row.rightSide)
        .filter((pair) => (row.change === 'changed' ? pair.differs : pair.label === 'Total'))
        .map((pair) => ({ ...pair, row })),
    );
  }
}

export const differingFields = ({ leftSide, rightSide }: ComparisonRow): string =>
  compareFields(leftSide, rightSide)
    .flatMap(({ label, differs }) => (differs ? label : []))
    .join(', ');

export async function changeList(ctx: Context, id: number): Promise<List<ComparisonRow>> {
  const { left, right, rightName } = await getComparison(ctx, id);
  return defineList(ctx.db, {
    from: comparisonRows,
    select: getTableColumns(comparisonRows),
    id: (row) => row.position,
    where: eq(comparisonRows.comparisonId, id),
    order: [comparisonRows.position],
    large: true,
    filters: {
      change: equalTo(comparisonRows.change, undefined, choiceFilter<Change>(['added', 'removed', 'changed'])),
    },
    money: () => ({ currency: left.currency ?? right?.currency, places: left.decimalPlaces ?? right?.decimalPlaces }),
    columns: {
      multiSessionId: { header: left.role === 'summary' ? 'Charge' : 'Session' },
      change: { header: 'Change' },
      fields: { header: 'Fields that differ', value: differingFields, wrap: true, hideBelow: 'sm' },
      first: { header: 'First', type: 'amount', value: (row) => row.leftSide?.Total },
      second: { header: 'Second', type: 'amount', value: (row) => row.rightSide?.Total },
    },
    export: (batches): Table<ChangedField> => ({
      name: `${left.name}-compared`,
      rows: changedFields(batches),
      columns: [
        { header: 'Session or line', value: ({ row }) => row.multiSessionId },
        { header: 'Change', value: ({ row }) => row.change },
        { header: 'Field', value: (pair) => pair.label },
        { header: `First: ${left.name}`, value: (pair) => pair.left },
        { header: `Second: ${rightName}`, value: (pair) => pair.right },
      ],
    }),
  });
}

export async function findChange(ctx: Context, id: number, position: number): Promise<ComparisonRow | undefined> {
  if (!isId(position)) return undefined;
  await getComparison(ctx, id);
  const [row] = await ctx.db
    .select()
    .from(comparisonRows)
    .where(and(eq(comparisonRows.comparisonId, id), eq(comparisonRows.position, position)));
  return row;
}
