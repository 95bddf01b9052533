import { and, eq, or, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { billedSessions, differences, type DifferenceCode, type Outcome } from '@/db/schema/clearing';
import type { Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { asMac, searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { keyset, pageOf, type Page, type Paging } from '@/lib/clearing/files/keyset';
import { visibleDifferences } from '@/lib/clearing/visibility/visible-differences';
import { getFile } from '@/lib/clearing/visibility/visible-files';

export interface BilledRow {
  session: typeof billedSessions.$inferSelect;
  code: DifferenceCode | null;
  outcome: Outcome | null;
}

/** Exact matches only: those are what the indexes can find among millions. */
export function billedMatching(text: string): SQL {
  return or(
    eq(billedSessions.multiSessionId, text),
    eq(billedSessions.sessionId, text),
    eq(billedSessions.subscriber, text),
    eq(billedSessions.mac, asMac(text) ?? text),
  )!;
}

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
export async function listBilled(
  ctx: Context,
  fileId: number,
  search: unknown,
  paging: Paging = {},
): Promise<Page<BilledRow>> {
  const file = await getFile(ctx, fileId);
  const { q } = validate(searchFilterSchema, { q: search });
  // With a search, the file's key would tempt the planner into reading the whole file in order.
  const position = q ? sql`(${billedSessions.recordNumber} + 0)` : billedSessions.recordNumber;
  const inFile = q
    ? and(sql`${billedSessions.fileId} + 0 = ${file.id}`, billedMatching(q))
    : eq(billedSessions.fileId, file.id);
  const page = keyset(undefined, position, false, paging);
  const verdict = ctx.db
    .select({ code: differences.code, outcome: differences.outcome })
    .from(differences)
    .where(and(visibleDifferences(ctx.actor, file), eq(differences.recordNumber, billedSessions.recordNumber)))
    .limit(1)
    .as('verdict');
  const rows = await withSearchIndexes(ctx.db, (db) =>
    db
      .select({ session: billedSessions, code: verdict.code, outcome: verdict.outcome, cursor: page.cursor })
      .from(billedSessions)
      .leftJoinLateral(verdict, sql`true`)
      .where(and(inFile, page.after))
      .orderBy(...page.order)
      .limit(page.limit),
  );
  return pageOf(rows, paging);
}
