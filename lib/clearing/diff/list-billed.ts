import { and, eq, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { billedSessions, differences, type DifferenceCode, type Outcome } from '@/db/schema/clearing';
import type { Context } from '@/lib/core/auth/actor';
import type { ExportColumn } from '@/lib/core/io/export/export-table';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { ListColumn } from '@/lib/core/lists/definition';
import { textFilter } from '@/lib/core/lists/filters';
import { add } from '@/lib/core/money/decimal';
import { OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import { visibleDifferences } from '@/lib/clearing/visibility/visible-differences';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { addedColumns, exportedUsage, identifiedBy } from './session-columns';

export interface BilledRow {
  session: typeof billedSessions.$inferSelect;
  code: DifferenceCode | null;
  outcome: Outcome | null;
}

export const BILLED_COLUMNS = {
  id: { header: 'Session', type: 'code', value: ({ session }) => session.multiSessionId },
  subscriber: { header: 'Subscriber', value: ({ session }) => session.subscriber },
  end: { header: 'Ended', type: 'time', value: ({ session }) => session.endTime, hideBelow: 'md' },
  volume: { header: 'Volume', type: 'bytes', value: ({ session }) => session.upload + session.download },
  billed: { header: 'Billed', type: 'amount', value: ({ session }) => add(session.charge, session.tax) },
} satisfies Record<string, ListColumn<BilledRow>>;

export const BILLED_EXPORT: ExportColumn<BilledRow>[] = [
  { header: 'Record', value: (row) => row.session.recordNumber },
  ...exportedUsage((row: BilledRow) => row.session),
  { header: 'Reason', value: (row) => row.code },
  { header: 'Outcome', value: (row) => row.outcome && OUTCOME_LABELS[row.outcome] },
];

/** Postgres takes a bloom summary of scattered values for useless, and would read the whole table instead. */
export function withSearchIndexes<Result>(db: Db, search: (db: Db) => PromiseLike<Result>): Promise<Result> {
  return db.transaction(async (tx) => {
    await tx.execute(
      sql`select set_config('enable_seqscan', 'off', true), set_config('max_parallel_workers_per_gather', '0', true)`,
    );
    return search(tx);
  });
}

/** A file's sessions in its own order. */
export async function billedList(ctx: Context, fileId: number, withOutcomes: boolean = true): Promise<List<BilledRow>> {
  const file = await getFile(ctx, fileId);
  const { recordNumber } = billedSessions;
  const verdict = ctx.db
    .select({ code: differences.code, outcome: differences.outcome })
    .from(differences)
    .where(and(visibleDifferences(ctx.actor, file), eq(differences.recordNumber, recordNumber)))
    .limit(1)
    .as('verdict');
  const { id, subscriber, end, volume, billed } = BILLED_COLUMNS;
  // With a search, the file's key would tempt the planner into reading the whole file in order. `+ 0` hides it.
  return defineList(ctx.db, {
    from: billedSessions,
    join: (query) => query.leftJoinLateral(verdict, sql`true`),
    select: { session: billedSessions, code: verdict.code, outcome: verdict.outcome },
    toRows: (found): BilledRow[] => found,
    id: ({ session }) => session.recordNumber,
    order: ({ q }) => [q ? sql`${recordNumber} + 0` : recordNumber],
    large: true,
    read: ({ run }) => withSearchIndexes(ctx.db, run),
    filters: {
      q: {
        reads: textFilter,
        where: (text) => and(sql`${billedSessions.fileId} + 0 = ${file.id}`, identifiedBy(billedSessions, text)),
        otherwise: () => eq(billedSessions.fileId, file.id),
        control: { label: 'Whole ID, subscriber or MAC', input: 'text' },
      },
    },
    money: () => ({ currency: file.currency, places: file.decimalPlaces }),
    columns: {
      record: { header: 'No.', value: ({ session }) => session.recordNumber, bare: true },
      id: { ...id, bare: true },
      subscriber: { ...subscriber, bare: true },
      ...addedColumns(({ session }: BilledRow) => session),
      end,
      duration: { header: 'Duration', type: 'duration', value: ({ session }) => session.duration, hideBelow: 'lg' },
      volume: { ...volume, hideBelow: 'sm' },
      billed,
      outcome: withOutcomes && { header: 'Status' },
    },
    export: {
      name: `${file.name}-sessions`,
      columns: [...BILLED_EXPORT, { header: 'Currency', value: () => file.currency }],
    },
  });
}
