import { and, count, desc, eq, isNotNull, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { staleMarks } from '@/db/schema/core';
import { sessions, type SuspenseCause } from '@/db/schema/sessions';
import { SESSION_FLAGS, type SessionFlag } from '@/lib/usage/accounting/segments';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { choiceFilter } from '@/lib/core/lists/filters';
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

export interface QueueFilter {
  view?: string;
  q?: string;
}

export const queueFilterSchema = z.object({ view: choiceFilter([...Object.keys(SUSPENSE_CAUSES), 'flagged']) });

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

function conditionOf({ view, q }: QueueFilter): SQL | undefined {
  const cause = view && Object.hasOwn(SUSPENSE_CAUSES, view) && eq(sessions.suspense, view as SuspenseCause);
  const searched = sql`concat_ws(' ', ${sessions.username}, ${sessions.multiSessionId}, ${sessions.partner}, ${sessions.nas})`;
  return and(
    cause || isNotNull(view === 'flagged' ? sessions.flags : sessions.suspense),
    q ? sql`strpos(lower(${searched}), lower(${q})) > 0` : undefined,
  );
}

export async function listQueue(
  ctx: Context,
  filter: QueueFilter,
  page: { limit: number; offset: number },
): Promise<{ rows: QueueEntry[]; total: number }> {
  requireRole(ctx.actor, STAFF);
  const where = conditionOf(filter);
  const [rows, total] = await Promise.all([
    ctx.db
      .select()
      .from(sessions)
      .where(where)
      .orderBy(desc(sessions.endTime), sessions.multiSessionId, sessions.partner)
      .limit(page.limit)
      .offset(page.offset),
    ctx.db.$count(sessions, where),
  ]);
  const explain = await loadExplainer(ctx, rows);
  return { rows: rows.map((row) => toEntry(row, filter, explain)), total };
}

/** Every match, paged by key. */
export function streamQueue(ctx: Context, filter: QueueFilter): AsyncIterable<QueueEntry[]> {
  requireRole(ctx.actor, STAFF);
  validate(queueFilterSchema, filter);
  const { multiSessionId, partner, direction } = sessions;
  async function* batches(): AsyncGenerator<QueueEntry[]> {
    for (let after: SQL | undefined; ;) {
      const rows: Session[] = await ctx.db
        .select()
        .from(sessions)
        .where(and(conditionOf(filter), after))
        .orderBy(multiSessionId, partner, direction)
        .limit(2000);
      const last = rows.at(-1);
      if (!last) return;
      const explain = await loadExplainer(ctx, rows);
      yield rows.map((row) => toEntry(row, filter, explain));
      after = sql`(${multiSessionId}, ${partner}, ${direction}) > (${last.multiSessionId}, ${last.partner}, ${last.direction})`;
    }
  }
  return batches();
}

type Session = typeof sessions.$inferSelect;

function toEntry(row: Session, { view }: QueueFilter, explain: Explainer): QueueEntry {
  const { multiSessionId, partner, direction, username, endTime } = row;
  const facts = { multiSessionId, partner, direction, username, endTime, bytes: row.upload + row.download };
  if (view !== 'flagged' && row.suspense) return { ...facts, cause: SUSPENSE_CAUSES[row.suspense], ...explain(row) };
  const flags = (row.flags ?? '').split(',') as SessionFlag[];
  const cure = { href: `/sessions?q=${encodeURIComponent(multiSessionId)}`, label: 'See the session' };
  return { ...facts, cause: 'Flagged', explanation: flags.map((flag) => SESSION_FLAGS[flag]).join(' '), cure };
}
