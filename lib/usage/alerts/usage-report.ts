import { and, eq, sql } from 'drizzle-orm';
import { alerts, type DailyUse } from '@/db/schema/operations';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { ownRows, requireRole, ROLES, type Context } from '@/lib/core/auth/actor';
import { equalTo, joined, search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { dayFilter } from '@/lib/core/lists/filters';
import { descending } from '@/lib/core/lists/order';
import type { Day } from '@/lib/core/time/calendar';

export interface ReportLine extends DailyUse {
  id: number;
  day: Day;
  partner: string;
  direction: Direction;
  subscriber: string;
}

/** The subscribers over a threshold, by day and then heaviest first. A partner sees its own subscribers only. */
export function highUsageList(ctx: Context): List<ReportLine> {
  requireRole(ctx.actor, ROLES);
  const isPartner = ctx.actor.role === 'partner';
  const { id, day, partner, direction, subscriber, usage } = alerts;
  const bytes = sql`(${usage} ->> 'bytes')::numeric`;
  const charge = sql`(${usage} ->> 'charge')::numeric`;
  const order = [descending(day), descending(bytes), id];
  return defineList(ctx.db, {
    from: alerts,
    select: { id, day, partner, direction, subscriber, usage },
    toRows: (found) => found.map(({ usage, ...line }) => ({ ...line, ...usage }) as ReportLine),
    where: and(
      eq(alerts.kind, 'high-usage'),
      ownRows(ctx.actor, partner),
      isPartner ? eq(direction, 'inbound') : undefined,
    ),
    order,
    defaultSort: '-day',
    filters: {
      q: search('Search subscribers', joined(subscriber, sql`${usage} ->> 'username'`, partner)),
      day: equalTo(day, { label: 'Day', input: 'date' }, dayFilter),
      partner: equalTo(partner),
    },
    columns: {
      day: { header: 'Day', type: 'day', sort: day },
      subscriber: { header: 'Subscriber' },
      where: !isPartner && { header: 'Roaming', value: describeRoaming, hideBelow: 'md' },
      sessions: { header: 'Sessions', type: 'count', hideBelow: 'md' },
      volume: { header: 'Volume', type: 'bytes', value: (line) => line.bytes, sort: bytes },
      charge: { header: 'Charge before tax', type: 'amount', sort: charge },
      over: { header: 'Over the threshold for', value: describeExcess, hideBelow: 'lg' },
    },
    export: {
      name: 'high-usage',
      order,
      columns: [
        'day',
        { header: 'Partner', value: (line) => line.partner },
        { header: 'Direction', value: (line) => line.direction },
        'subscriber',
        { header: 'User name', value: (line) => line.username },
        'sessions',
        { header: 'Open sessions', value: (line) => line.openSessions },
        { header: 'Bytes', value: (line) => line.bytes, numeric: true },
        'charge',
        { header: 'Currency', value: (line) => line.currency },
        'over',
      ],
    },
  });
}

const describeRoaming = ({ direction, partner }: ReportLine): string =>
  direction === 'outbound' ? `Ours, on ${partner}` : `${partner}'s, on ours`;

export function describeExcess({ overVolume, overCharge }: DailyUse): string {
  return overVolume && overCharge ? 'Volume and charge' : overVolume ? 'Volume' : 'Charge';
}
