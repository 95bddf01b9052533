import { and, eq, getTableColumns, gt, isNotNull, isNull, lt, lte, or } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { barredSubscribers } from '@/db/schema/partners';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { joined, search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { alphabetical, descending } from '@/lib/core/lists/order';
import { daySchema, epochOf, type Epoch } from '@/lib/core/time/calendar';
import { optional, rowId, text } from './fields';

export interface Barring {
  /** A subscriber identity or a user name. */
  subscriber: string;
  since: Epoch;
  until: Epoch | null;
}
export type BarredRow = typeof barredSubscribers.$inferSelect;

const NAMES_SHOWN = 10;

const moment = z
  .union([z.date(), z.iso.datetime({ offset: true }), daySchema], 'Give a date, or a time such as 2026-10-01T00:00:00Z')
  .transform((value) => new Date(value));

export const barringSchema = z
  .object({ subscriber: text(253), since: optional(moment), until: optional(moment), reason: optional(text(500)) })
  .refine(({ since, until }) => !since || !until || since <= until, {
    path: ['until'],
    message: 'The bar cannot end before it starts',
  });

export async function loadBarred(db: Db): Promise<Barring[]> {
  const rows = await db.select().from(barredSubscribers).orderBy(barredSubscribers.id);
  return rows.map(({ subscriber, since, until }) => ({
    subscriber,
    since: epochOf(since),
    until: until && epochOf(until),
  }));
}

export function barredList(ctx: Context): List<BarredRow> {
  requireRole(ctx.actor, STAFF);
  const { id, subscriber, since, reason } = barredSubscribers;
  const order = [descending(since), id];
  return defineList(ctx.db, {
    from: barredSubscribers,
    select: getTableColumns(barredSubscribers),
    order,
    defaultSort: '-since',
    filters: { q: search('Subscriber or reason', joined(subscriber, reason)) },
    columns: {
      subscriber: { header: 'Subscriber', sort: alphabetical(subscriber), wrap: true },
      state: { header: 'State' },
      since: { header: 'From', type: 'time', value: (bar) => bar.since.toISOString(), sort: since },
      until: { header: 'Until', type: 'time', value: (bar) => bar.until?.toISOString(), hideBelow: 'md' },
      reason: { header: 'Reason', wrap: true, hideBelow: 'md' },
      lift: { header: '', align: 'right' },
    },
    export: { name: 'barred-subscribers', columns: ['subscriber', 'since', 'until', 'reason'], order },
  });
}

/**
 * Renewed: a bar from the same moment had ended, or was to end sooner. Outlasted: a bar on record covers this one and
 * goes on after it. That and "on record" change nothing.
 */
export type BarOutcome = 'barred' | 'renewed' | 'on record' | 'outlasted';

/** Afterwards the subscriber is barred for all of that time, from `since` or else from now. */
export async function barSubscriber(ctx: Context, input: unknown): Promise<BarOutcome> {
  requireRole(ctx.actor, MANAGERS);
  const { subscriber, since = ctx.now(), until, reason } = validate(barringSchema, input);
  if (until && until < since) throw new Refusal('The bar cannot end in the past.', { until: 'This is in the past' });
  return inTransaction(ctx, async (tx) => {
    const table = barredSubscribers;
    const earlier = await tx.db
      .select()
      .from(table)
      .where(and(eq(table.subscriber, subscriber), lte(table.since, since)))
      .for('update');
    const ends = earlier.map((bar) => bar.until?.getTime() ?? Infinity);
    const end = until?.getTime() ?? Infinity;
    if (ends.includes(end)) return 'on record';
    if (ends.some((other) => other > end)) return 'outlasted';
    const [bar] = await tx.db
      .insert(table)
      .values({ subscriber, since, until, reason })
      .onConflictDoUpdate({
        target: [table.subscriber, table.since],
        set: { until: until ?? null, reason },
        // Someone else may have added it just now.
        setWhere: until ? lt(table.until, until) : isNotNull(table.until),
      })
      .returning();
    if (!bar) return 'on record';
    const before = earlier.find(({ id }) => id === bar.id);
    await recordAudit(tx, {
      action: 'subscriber.bar',
      summary: `Barred ${subscriber}${before ? ' again' : ''} from ${since.toISOString()}.`,
      subject: `barred:${bar.id}`,
      details: { until, reason, before: before && { until: before.until, reason: before.reason } },
    });
    await markBooksStale(tx.db);
    return before ? 'renewed' : 'barred';
  });
}

/** For an import: how many bars it set, and what its user might not expect. */
export function sumUpBars(bars: { subscriber: string; outcome: BarOutcome }[]): { added: number; warnings: string[] } {
  const withOutcome = (wanted: BarOutcome): string[] =>
    bars.filter(({ outcome }) => outcome === wanted).map(({ subscriber }) => subscriber);
  const warn = (words: string, names: string[]): string[] => {
    const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
    return names.length > 0 ? [`${words}: ${names.slice(0, NAMES_SHOWN).join(', ')}${more}.`] : [];
  };
  return {
    added: withOutcome('barred').length + withOutcome('renewed').length,
    warnings: [
      ...warn('Barred again or for longer, though their bars had been lifted or given an end', withOutcome('renewed')),
      ...warn("These stay barred past the file's end date, unless their bars are lifted", withOutcome('outlasted')),
    ],
  };
}

/** Ends a bar now. One that was a `mistake` ends as it starts, so it never applied. */
export async function liftBar(ctx: Context, input: unknown): Promise<{ stillBarred: boolean }> {
  requireRole(ctx.actor, MANAGERS);
  const { id, mistake } = validate(z.object({ id: rowId, mistake: z.boolean().default(false) }), input);
  return inTransaction(ctx, async (tx) => {
    const [bar] = await tx.db.select().from(barredSubscribers).where(eq(barredSubscribers.id, id)).for('update');
    if (!bar) throw new NotFound('There is no such bar.');
    const until = mistake || bar.since > tx.now() ? bar.since : tx.now();
    if (bar.until && bar.until <= until) throw new Refusal('This bar has already ended.');
    await tx.db.update(barredSubscribers).set({ until }).where(eq(barredSubscribers.id, id));
    await recordAudit(tx, {
      action: 'subscriber.unbar',
      summary: `${mistake ? 'Cancelled' : 'Lifted'} the bar on ${bar.subscriber}.`,
      subject: `barred:${id}`,
    });
    await markBooksStale(tx.db);
    const table = barredSubscribers;
    const inForce = and(lte(table.since, tx.now()), or(isNull(table.until), gt(table.until, tx.now())));
    return { stillBarred: (await tx.db.$count(table, and(eq(table.subscriber, bar.subscriber), inForce))) > 0 };
  });
}
