import { and, count, eq, getTableColumns, gt, ne, sql } from 'drizzle-orm';

import {
  webhookDeliveries as deliveries,
  webhooks,
  type Webhook,
  type WebhookDelivery,
} from '@/db/schema/other-systems';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { oneOf, search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import type { Todo } from '@/lib/core/notifications/todo';
import { counted } from '@/lib/core/text/wording';

export type WebhookView = Pick<Webhook, 'id' | 'url' | 'events' | 'enabled'> & { undelivered: number };
export type LoggedDelivery = WebhookDelivery & { url: string };

export const DELIVERY_STATES = { waiting: 'Waiting', delivered: 'Delivered', failed: 'Failed' };

export function listWebhooks(ctx: Context): Promise<WebhookView[]> {
  requireRole(ctx.actor, ADMINS);
  const { id, url, events, enabled } = webhooks;
  const hasFailed = and(eq(deliveries.webhookId, id), ne(deliveries.status, 'delivered'), gt(deliveries.attempts, 0));
  return ctx.db
    .select({ id, url, events, enabled, undelivered: count(deliveries.id) })
    .from(webhooks)
    .leftJoin(deliveries, hasFailed)
    .groupBy(id)
    .orderBy(id);
}

export function deliveryList(ctx: Context): List<LoggedDelivery> {
  requireRole(ctx.actor, ADMINS);
  return defineList(ctx.db, {
    from: deliveries,
    join: (query) => query.innerJoin(webhooks, eq(webhooks.id, deliveries.webhookId)),
    select: { ...getTableColumns(deliveries), url: webhooks.url },
    order: [descending(deliveries.id)],
    large: true,
    pageSize: 25,
    filters: {
      q: search('Event, address or content', deliveries.type, webhooks.url, sql`${deliveries.data}::text`),
      status: oneOf(deliveries.status, 'Status', DELIVERY_STATES),
    },
    columns: {
      createdAt: { header: 'Time', type: 'time' },
      type: { header: 'Event', type: 'code' },
      about: {
        header: 'About',
        value: ({ data }) => String(data.name ?? data.number ?? data.partner ?? data.period ?? ''),
      },
      host: { header: 'To', value: ({ url }) => new URL(url).host, hideBelow: 'lg' },
      status: { header: 'Status' },
      outcome: { header: 'Last attempt', wrap: true },
    },
  });
}

export async function webhookTodos(ctx: Context): Promise<Todo[]> {
  if (!ADMINS.includes(ctx.actor.role)) return [];
  const failed = await ctx.db.$count(deliveries, eq(deliveries.status, 'failed'));
  return failed > 0
    ? [
        {
          title: `${counted(failed, 'webhook message')} could not be delivered`,
          href: '/webhooks?status=failed',
          tone: 'normal',
        },
      ]
    : [];
}
