import { and, desc, eq, gt, isNull, lte, or } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { barredSubscribers } from '@/db/schema/partners';
import { recordAudit } from '@/lib/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context } from '@/lib/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/errors/refusal';
import { markBooksStale } from '@/lib/jobs/mark-books-stale';
import { daySchema, epochOf, type Epoch } from '@/lib/time/calendar';
import { optional, rowId, text } from './fields';

export interface Barring {
  /** A subscriber identity or a user name. */
  subscriber: string;
  since: Epoch;
  until: Epoch | null;
}
export type BarredRow = typeof barredSubscribers.$inferSelect;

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

export async function listBarred(ctx: Context, search: string = ''): Promise<BarredRow[]> {
  requireRole(ctx.actor, STAFF);
  const rows = await ctx.db
    .select()
    .from(barredSubscribers)
    .orderBy(desc(barredSubscribers.since), barredSubscribers.id);
  return rows.filter(({ subscriber, reason }) =>
    `${subscriber} ${reason ?? ''}`.toLowerCase().includes(search.toLowerCase()),
  );
}

/** Bars from `since`, or from now. Returns false if that bar is already on record. */
export async function barSubscriber(ctx: Context, input: unknown): Promise<boolean> {
  requireRole(ctx.actor, MANAGERS);
  const { subscriber, since = ctx.now(), until, reason } = validate(barringSchema, input);
  if (until && until < since) throw new Refusal('The bar cannot end in the past.', { until: 'This is in the past' });
  return inTransaction(ctx, async (tx) => {
    const table = barredSubscribers;
    const lastsAsLong = or(isNull(table.until), until && gt(table.until, until));
    const covering = and(eq(table.subscriber, subscriber), lte(table.since, since), lastsAsLong);
    if ((await tx.db.$count(table, covering)) > 0) return false;
    const [added] = await tx.db
      .insert(table)
      .values({ subscriber, since, until, reason })
      .onConflictDoNothing()
      .returning();
    if (!added) return false;
    await recordAudit(tx, {
      action: 'subscriber.bar',
      summary: `Barred ${subscriber} from ${since.toISOString()}.`,
      subject: `barred:${added.id}`,
      details: { until, reason },
    });
    await markBooksStale(tx.db);
    return true;
  });
}

/** Ends a bar now. One that was a `mistake` ends as it starts, so it never applied. */
export async function liftBar(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { id, mistake } = validate(z.object({ id: rowId, mistake: z.boolean().default(false) }), input);
  await inTransaction(ctx, async (tx) => {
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
  });
}
