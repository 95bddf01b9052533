import { count, eq, getTableColumns, isNotNull } from 'drizzle-orm';
import { staleMarks } from '@/db/schema/core';
import { sessions, type SuspenseCause } from '@/db/schema/sessions';
import { SESSION_FLAGS, type SessionFlag } from '@/lib/usage/accounting/flags';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { joined, search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import { loadExplainer, type Explainer, type Explanation } from './explain-suspense';

export const SUSPENSE_CAUSES: Record<SuspenseCause, string> = {
  unknown_home: 'Unknown realm',
  unknown_visited: 'Unknown network',
  not_ours: 'Between two partners',
  no_agreement: 'No agreement',
  no_rate: 'No exchange rate',
};

/** Flagged sessions do not wait: they are rated and billed, but their records needed mending. */
export type QueueView = SuspenseCause | 'flagged';

export interface QueueEntry extends Explanation {
  multiSessionId: string;
  partner: string;
  direction: string;
  username: string;
  endTime: Date;
  bytes: number;
  cause: string;
}

export async function countQueue(ctx: Context): Promise<Record<QueueView, number>> {
  requireRole(ctx.actor, STAFF);
  const [waiting, flagged] = await Promise.all([
    ctx.db
      .select({ cause: sessions.suspense, count: count() })
      .from(sessions)
      .where(isNotNull(sessions.suspense))
      .groupBy(sessions.suspense),
    ctx.db.$count(sessions, isNotNull(sessions.flags)),
  ]);
  const counts = Object.keys(SUSPENSE_CAUSES).map((key) => [
    key,
    waiting.find(({ cause }) => cause === key)?.count ?? 0,
  ]);
  return { ...Object.fromEntries(counts), flagged };
}

/** Whether a change to partners, agreements or rates has yet to reach the sessions. */
export async function isCatchingUp(ctx: Context): Promise<boolean> {
  requireRole(ctx.actor, STAFF);
  return (await ctx.db.$count(staleMarks)) > 0;
}

export function suspenseList(ctx: Context): List<QueueEntry> {
  requireRole(ctx.actor, STAFF);
  const { multiSessionId, partner, direction, username, nas, endTime, suspense, flags } = sessions;
  const causes = Object.keys(SUSPENSE_CAUSES).map((cause) => [cause, eq(suspense, cause as SuspenseCause)]);
  const key = [multiSessionId, partner, direction];
  return defineList(ctx.db, {
    from: sessions,
    select: getTableColumns(sessions),
    async toRows(found, { view }) {
      const explain = await loadExplainer(ctx, found);
      return found.map((session) => toEntry(session, view, explain));
    },
    id: (entry) => `${entry.partner} ${entry.direction} ${entry.multiSessionId}`,
    order: [descending(endTime), ...key],
    filters: {
      q: search('User, session, partner or NAS', joined(username, multiSessionId, partner, nas)),
      view: views(
        { ...Object.fromEntries(causes), flagged: isNotNull(flags) },
        { otherwise: () => isNotNull(suspense) },
      ),
    },
    columns: {
      session: { header: 'Session', wrap: true },
      cause: { header: 'Cause' },
      explanation: { header: 'Why', wrap: true },
      endTime: { header: 'Ended', type: 'time', value: (entry) => entry.endTime.toISOString(), hideBelow: 'lg' },
      bytes: { header: 'Volume', type: 'bytes', hideBelow: 'lg' },
      cure: { header: 'Cure', bare: true },
    },
    export: {
      name: 'suspense',
      // A whole month can wait here, and only this order has an index.
      order: key,
      columns: [
        { header: 'Multi-Session ID', value: (entry) => entry.multiSessionId },
        { header: 'User name', value: (entry) => entry.username },
        { header: 'Partner', value: (entry) => entry.partner },
        { header: 'Direction', value: (entry) => entry.direction },
        'endTime',
        { header: 'Bytes', value: (entry) => entry.bytes, numeric: true },
        'cause',
        'explanation',
      ],
    },
  });
}

type Session = typeof sessions.$inferSelect;

function toEntry(row: Session, view: string | undefined, explain: Explainer): QueueEntry {
  const { multiSessionId, partner, direction, username, endTime } = row;
  const facts = { multiSessionId, partner, direction, username, endTime, bytes: row.upload + row.download };
  if (view !== 'flagged' && row.suspense) return { ...facts, cause: SUSPENSE_CAUSES[row.suspense], ...explain(row) };
  const flags = (row.flags ?? '').split(',') as SessionFlag[];
  const cure = { href: `/sessions?q=${encodeURIComponent(multiSessionId)}`, label: 'See the session' };
  return { ...facts, cause: 'Flagged', explanation: flags.map((flag) => SESSION_FLAGS[flag]).join(' '), cure };
}
