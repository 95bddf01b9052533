import { getTableColumns, isNotNull, isNull, sql } from 'drizzle-orm';
import { alerts, type Alert } from '@/db/schema/operations';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { equalTo, oneOf, search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import { KIND_LABELS } from './kinds';

export type ListedAlert = Alert & { barred: boolean };

/** Open ones, the urgent first; or closed ones, the latest first. */
export function alertList(ctx: Context): List<ListedAlert> {
  requireRole(ctx.actor, STAFF);
  const { id, kind, partner, title, detail, urgent, closedAt } = alerts;
  const now = ctx.now().toISOString();
  const barred = sql<boolean>`exists (select from barred_subscribers bar where bar.subscriber = alerts.subscriber
    and bar.since <= ${now} and (bar.until is null or bar.until > ${now}))`;
  return defineList(ctx.db, {
    from: alerts,
    select: { ...getTableColumns(alerts), barred },
    order: [descending(closedAt), descending(sql`(${urgent} and ${closedAt} is null)::int`), descending(id)],
    filters: {
      q: search('Search by partner or subscriber', title, detail),
      show: views({ open: isNull(closedAt), closed: isNotNull(closedAt) }, { otherwise: () => isNull(closedAt) }),
      kind: oneOf(kind, 'Kind', KIND_LABELS),
      partner: equalTo(partner),
    },
    columns: {
      title: { header: 'What happened', wrap: true },
      kind: { header: 'Kind', hideBelow: 'md' },
      raisedAt: { header: 'Raised', type: 'time', hideBelow: 'lg' },
      actions: { header: '', align: 'right' },
    },
  });
}
