import { and, eq, inArray, isNull } from 'drizzle-orm';
import { z } from 'zod';
import { alerts } from '@/db/schema/operations';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { barSubscriber } from '@/lib/contracts/partners/barred';
import { counted } from '@/lib/core/text/wording';

/** Returns how many were still open. */
export async function dismissAlerts(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  const { ids } = validate(z.object({ ids: z.array(z.int32()).min(1, 'Choose an alert').max(20_000) }), input);
  return inTransaction(ctx, async (tx) => {
    const closed = await tx.db
      .update(alerts)
      .set({ closedAt: tx.now(), closedBy: tx.actor.name })
      .where(and(inArray(alerts.id, ids), isNull(alerts.closedAt)))
      .returning();
    if (closed.length === 0) return 0;
    await recordAudit(tx, {
      action: 'alert.dismiss',
      summary: `Dismissed ${closed.length === 1 ? `the alert "${closed[0].title}"` : counted(closed.length, 'alert')}.`,
      details: { ids: closed.map(({ id }) => id) },
    });
    return closed.length;
  });
}

/** Bars the subscriber of an alert from now on, closes every alert about them, and returns their identity. */
export async function barFromAlert(ctx: Context, input: unknown): Promise<string> {
  requireRole(ctx.actor, MANAGERS);
  const { id } = validate(z.object({ id: z.int32() }), input);
  return inTransaction(ctx, async (tx) => {
    const [alert] = await tx.db.select().from(alerts).where(eq(alerts.id, id));
    if (!alert) throw new NotFound('There is no such alert.');
    const { subscriber } = alert;
    if (!subscriber || alert.direction !== 'outbound') throw new Refusal('We can bar only our own subscribers.');
    await barSubscriber(tx, { subscriber, reason: alert.detail.slice(0, 500) });
    await tx.db
      .update(alerts)
      .set({ closedAt: tx.now(), closedBy: tx.actor.name })
      .where(and(eq(alerts.subscriber, subscriber), eq(alerts.direction, 'outbound'), isNull(alerts.closedAt)));
    return subscriber;
  });
}
