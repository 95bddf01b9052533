import { and, eq, gte, isNotNull } from 'drizzle-orm';
import { z } from 'zod';
import { invoiceMails, reminderPauses } from '@/db/schema/ledger';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { text, wriCode } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { sendMail } from '@/lib/core/notifications/send-mail';
import { dayOf } from '@/lib/core/time/calendar';
import { loadFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { failureOf } from './billing-contacts';
import { planReminders } from './plan-reminders';

/** Sends those whose day has come. A reminder that reached no address is tried again the next day. */
export async function sendReminders(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  if ((await loadFinanceSettings(ctx.db)).reminderDays.length === 0) return;
  const failedToday = await ctx.db
    .select()
    .from(invoiceMails)
    .where(and(isNotNull(invoiceMails.failure), gte(invoiceMails.at, new Date(dayOf(ctx.now())))));
  for (const { invoices, addresses, subject, text, pause, obstacle } of await planReminders(ctx)) {
    const due = invoices.filter(
      ({ id, step }) => step && !failedToday.some((mail) => mail.invoiceId === id && mail.reminder === step),
    );
    if (due.length === 0 || pause || obstacle) continue;
    for (const to of addresses) {
      const failure = await sendMail(ctx.db, { to, subject, text }).then(() => undefined, failureOf);
      const tried = { recipient: to, failure, at: ctx.now() };
      await ctx.db
        .insert(invoiceMails)
        .values(due.map(({ id, step }) => ({ ...tried, invoiceId: id, reminder: step })));
    }
  }
}

export function listPauses(ctx: Context): Promise<(typeof reminderPauses.$inferSelect)[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db.select().from(reminderPauses).orderBy(reminderPauses.partner);
}

/** Without a reason, they go on again. */
export async function pauseReminders(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { partner, reason } = validate(z.object({ partner: wriCode, reason: text(500).nullable() }), input);
  await inTransaction(ctx, async (tx) => {
    if (!(await loadDirectory(tx.db)).operators.has(partner)) throw new NotFound('There is no such partner.');
    await tx.db.delete(reminderPauses).where(eq(reminderPauses.partner, partner));
    if (reason)
      await tx.db.insert(reminderPauses).values({ partner, reason, pausedBy: tx.actor.name }).onConflictDoNothing();
    const summary = reason ? `Paused the reminders to ${partner}: ${reason}` : `Resumed the reminders to ${partner}`;
    await recordAudit(tx, { action: reason ? 'reminders.pause' : 'reminders.resume', summary, partner });
  });
}
