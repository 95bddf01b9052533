import { eq, getTableColumns, sql } from 'drizzle-orm';
import { exclusions, setAsideSessions, type Exclusion } from '@/db/schema/sessions';
import { OWN_COLUMNS, ownSessionKey, type OwnSession } from '@/lib/clearing/diff/session-columns';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';

export const RULE_LABELS = { subscriber: 'Subscriber', realm: 'Realm', nas: 'NAS' } as const;

export function exclusionList(ctx: Context): List<Exclusion & { sessions: number }> {
  requireRole(ctx.actor, STAFF);
  return defineList(ctx.db, {
    from: exclusions,
    select: {
      ...getTableColumns(exclusions),
      sessions: sql<number>`(select count(*)::int from set_aside_sessions where exclusion_id = exclusions.id)`,
    },
    order: [descending(exclusions.id)],
    filters: { q: search('Name or reason', exclusions.value, exclusions.reason) },
    columns: {
      what: { header: 'What', wrap: true },
      state: { header: 'State' },
      sessions: { header: 'Sessions', type: 'count' },
      reason: { header: 'Reason', wrap: true, hideBelow: 'md' },
      createdBy: { header: 'By', hideBelow: 'lg' },
      createdAt: { header: 'Made', type: 'time', hideBelow: 'lg' },
      lift: { header: '', align: 'right' },
    },
  });
}

/** The latest first. */
export function excludedSessionList(ctx: Context, exclusionId: number): List<OwnSession> {
  requireRole(ctx.actor, STAFF);
  const { endTime, multiSessionId, partner, direction } = setAsideSessions;
  return defineList(ctx.db, {
    from: setAsideSessions,
    select: getTableColumns(setAsideSessions),
    where: eq(setAsideSessions.exclusionId, exclusionId),
    id: ownSessionKey,
    order: [descending(endTime), multiSessionId, partner, direction],
    prefix: 'sessions.',
    columns: { ...OWN_COLUMNS, state: false, roaming: false },
  });
}
