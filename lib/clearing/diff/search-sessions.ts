import { and, desc, eq, or, sql } from 'drizzle-orm';
import { billedSessions, clearingFiles as files, differences } from '@/db/schema/clearing';
import { sessions } from '@/db/schema/sessions';
import { ownRows, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { choiceFilter } from '@/lib/core/lists/filters';
import { asMac, searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { keyset, PAGE_ROWS, pageOf, type Page, type Paging } from '@/lib/clearing/files/keyset';
import { billedMatching, withSearchIndexes, type BilledRow } from './list-billed';
import { IS_SHARED_DIFFERENCE } from '@/lib/clearing/visibility/partner-view';
import type { OwnSession } from './unbilled';
import { hidesVerdicts, visibleTo } from '@/lib/clearing/visibility/visible-files';

// Both searches sort by an expression that no index holds, so that the planner starts from the search and not from the order.

export interface FoundBilling extends BilledRow {
  file: {
    id: number;
    name: string;
    revision: number;
    partner: string;
    currency: string | null;
    decimalPlaces: number | null;
  };
  /** False while nobody has given a verdict that the reader may see. */
  judged: boolean;
  draft: boolean;
}

export const sessionSearchSchema = searchFilterSchema.extend({ in: choiceFilter(['files', 'records']) });

const NOTHING = { rows: [], nextCursor: null };

/** Every billing of the sessions with exactly that Multi-Session ID, Session ID, subscriber or MAC, the latest file first. */
export async function searchBilled(ctx: Context, search: unknown, paging: Paging = {}): Promise<Page<FoundBilling>> {
  const { actor } = ctx;
  const visible = visibleTo(actor);
  const { q } = validate(searchFilterSchema, { q: search });
  if (!q) return NOTHING;
  const page = keyset(sql`(${billedSessions.fileId} + 0)`, billedSessions.recordNumber, true, paging);
  const found = ctx.db
    .select({ fileId: billedSessions.fileId, recordNumber: billedSessions.recordNumber })
    .from(billedSessions)
    .where(and(billedMatching(q), ownRows(actor, billedSessions.partner), page.after))
    .orderBy(...page.order)
    .limit(page.limit)
    .as('found');
  const rows = await withSearchIndexes(ctx.db, (db) =>
    db
      .select({
        session: billedSessions,
        file: {
          id: files.id,
          name: files.name,
          revision: files.revision,
          partner: files.partner,
          currency: files.currency,
          decimalPlaces: files.decimalPlaces,
        },
        draft: sql<boolean>`${files.answerState} = 'draft'`,
        code: differences.code,
        outcome: differences.outcome,
        judged: sql<boolean>`not ${hidesVerdicts(actor)} and ${files.status} = 'taken' and ${files.answerState} is distinct from 'awaited'`,
        cursor: page.cursor,
      })
      .from(found)
      .innerJoin(
        billedSessions,
        and(eq(billedSessions.fileId, found.fileId), eq(billedSessions.recordNumber, found.recordNumber)),
      )
      .innerJoin(files, and(eq(files.id, found.fileId), visible))
      .leftJoin(
        differences,
        and(
          eq(differences.fileId, found.fileId),
          eq(differences.recordNumber, found.recordNumber),
          sql`not ${hidesVerdicts(actor)}`,
          actor.role === 'partner' ? IS_SHARED_DIFFERENCE : undefined,
        ),
      )
      .orderBy(...page.order),
  );
  return pageOf(rows, paging);
}

/** The same search in our own accounting, the latest first. */
export async function searchOwnSessions(ctx: Context, search: unknown, paging: Paging = {}): Promise<Page<OwnSession>> {
  requireRole(ctx.actor, STAFF);
  const { q } = validate(searchFilterSchema, { q: search });
  if (!q) return NOTHING;
  const key = sql<string>`(to_char(${sessions.endTime}, 'YYYYMMDDHH24MISS') || ${sessions.partner} || ${sessions.direction} || ${sessions.multiSessionId}) collate "C"`;
  const after = paging.cursor?.replaceAll('\0', '');
  const rows = await withSearchIndexes(ctx.db, (db) =>
    db
      .select({ session: sessions, cursor: key })
      .from(sessions)
      .where(
        and(
          or(
            eq(sessions.multiSessionId, q),
            eq(sessions.sessionId, q),
            eq(sessions.subscriber, q),
            eq(sessions.mac, asMac(q) ?? q),
          ),
          after ? sql`${key} < ${after}` : undefined,
        ),
      )
      .orderBy(desc(key))
      .limit((paging.limit ?? PAGE_ROWS) + 1),
  );
  const page = pageOf(rows, paging);
  return { ...page, rows: page.rows.map(({ session }) => session) };
}
