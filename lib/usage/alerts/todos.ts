import { and, count, eq, isNull, min, ne, sql } from 'drizzle-orm';
import { alerts } from '@/db/schema/operations';
import type { Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { addDays, dayOf } from '@/lib/core/time/calendar';
import { counted } from '@/lib/core/text/wording';
import { KIND_LABELS } from './kinds';
import { highUsageList } from './usage-report';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (ctx.actor.role === 'partner') return listPartnerTodos(ctx);
  // A month to close has a to-do of its own.
  const kinds = ctx.actor.role === 'finance' ? eq(alerts.kind, 'missing-rate') : ne(alerts.kind, 'close-due');
  const groups = await ctx.db
    .select({ id: min(alerts.id).as('first_id'), open: count().as('open'), urgent: sql<boolean>`bool_or(urgent)` })
    .from(alerts)
    .where(and(isNull(alerts.closedAt), kinds))
    .groupBy(alerts.kind)
    .orderBy(alerts.kind);
  return Promise.all(
    groups.map(async ({ id, open, urgent }): Promise<Todo> => {
      const [{ kind, title, detail, href, subscriber }] = await ctx.db
        .select()
        .from(alerts)
        .where(eq(alerts.id, id ?? 0));
      const tone = urgent ? 'urgent' : 'normal';
      const list = `/alerts?kind=${kind}`;
      if (open === 1) return { title, detail, href: subscriber ? list : href, tone };
      return {
        title: `${KIND_LABELS[kind]}: ${open} alerts`,
        detail: `${title}, and ${open - 1} more.`,
        href: list,
        tone,
      };
    }),
  );
}

async function listPartnerTodos(ctx: Context): Promise<Todo[]> {
  const today = dayOf(ctx.now());
  const days = await Promise.all([today, addDays(today, -1)].map((day) => highUsageList(ctx).rows({ day })));
  const subscribers = new Set(days.flat().map(({ subscriber }) => subscriber)).size;
  if (subscribers === 0) return [];
  const title = `High usage by ${counted(subscribers, 'subscriber')} of yours`;
  return [{ title, detail: 'Over the daily threshold today or yesterday.', href: '/portal/alerts', tone: 'normal' }];
}
