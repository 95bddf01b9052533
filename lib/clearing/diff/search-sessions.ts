import { and, eq, getTableColumns, sql, type SQL } from 'drizzle-orm';
import { billedSessions, clearingFiles as files, differences } from '@/db/schema/clearing';
import { sessions } from '@/db/schema/sessions';
import { ownRows, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { ListFilters } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { choiceFilter, textFilter } from '@/lib/core/lists/filters';
import { descending } from '@/lib/core/lists/order';
import { searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { BILLED_COLUMNS, BILLED_EXPORT, withSearchIndexes, type BilledRow } from './list-billed';
import { IS_SHARED_DIFFERENCE } from '@/lib/clearing/visibility/partner-view';
import { addedColumns, identifiedBy, OWN_COLUMNS, OWN_EXPORT, ownSessionKey, type OwnSession } from './session-columns';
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

/** Without a search, nothing is found. */
const searching = (where: (text: string) => SQL | undefined): ListFilters => ({
  q: { reads: textFilter, where, otherwise: () => sql`false` },
});

/** Every billing of the sessions with exactly that Multi-Session ID, Session ID, subscriber or MAC, the latest file first. */
export function billingSearchList({ db, actor }: Context): List<FoundBilling> {
  const visible = visibleTo(actor);
  const { fileId, recordNumber, partner } = billedSessions;
  const { id, subscriber, end, volume, billed } = BILLED_COLUMNS;
  return defineList(db, {
    from: billedSessions,
    select: {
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
      code: sql<BilledRow['code']>`${differences.code}`,
      outcome: sql<BilledRow['outcome']>`${differences.outcome}`,
      judged: sql<boolean>`not ${hidesVerdicts(actor)} and ${files.status} = 'taken' and ${files.answerState} is distinct from 'awaited'`,
    },
    id: ({ file, session }) => `${file.id}-${session.recordNumber}`,
    where: ownRows(actor, partner),
    order: [descending(sql`${fileId} + 0`), descending(recordNumber)],
    large: true,
    // Only the page's keys are joined.
    read({ fields, where, orderBy, limit }) {
      const found = db
        .select({ fileId, recordNumber })
        .from(billedSessions)
        .where(where)
        .orderBy(...orderBy)
        .limit(limit)
        .as('found');
      return withSearchIndexes(db, (tx) =>
        tx
          .select(fields)
          .from(found)
          .innerJoin(billedSessions, and(eq(fileId, found.fileId), eq(recordNumber, found.recordNumber)))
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
          .orderBy(...orderBy),
      );
    },
    filters: searching((text) => identifiedBy(billedSessions, text)),
    money: ({ file }) => ({ currency: file.currency, places: file.decimalPlaces }),
    columns: {
      id,
      file: { header: 'File', value: ({ file }) => file.name },
      subscriber: { ...subscriber, hideBelow: 'sm' },
      ...addedColumns(({ session }: BilledRow) => session),
      end,
      outcome: { header: 'Status' },
      volume: { ...volume, hideBelow: 'lg' },
      billed,
    },
    export: {
      name: 'billed-sessions',
      columns: ['file', ...BILLED_EXPORT, { header: 'Currency', value: ({ file }) => file.currency }],
    },
  });
}

/** The same search in our own accounting, the latest first. */
export function ownSessionSearchList(ctx: Context): List<OwnSession> {
  requireRole(ctx.actor, STAFF);
  const { endTime, partner, direction, multiSessionId } = sessions;
  const key = sql`(to_char(${endTime}, 'YYYYMMDDHH24MISS') || ${partner} || ${direction} || ${multiSessionId}) collate "C"`;
  return defineList(ctx.db, {
    from: sessions,
    select: getTableColumns(sessions),
    id: ownSessionKey,
    order: [descending(key)],
    large: true,
    read: ({ run }) => withSearchIndexes(ctx.db, run),
    filters: searching((text) => identifiedBy(sessions, text)),
    columns: OWN_COLUMNS,
    export: { name: 'sessions', columns: OWN_EXPORT },
  });
}
