import { and, eq, ne } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { writeOffs, type WriteOff } from '@/db/schema/ledger';
import { invoiceAllocations, type Invoice } from '@/db/schema/settlement';
import { idSchema, requiredText } from '@/lib/clearing/disputes/cases/moves';
import { FINANCE, inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Forbidden, NotFound, Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare, isPositive, negate, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { amountSchema } from '@/lib/settlement/adjustments/post-adjustment';
import { money } from '@/lib/settlement/books/wording';
import { auditInvoice, lockInvoice } from '@/lib/settlement/invoices/lock-invoice';
import { withSign } from '@/lib/settlement/ledger/entry-value';
import { pendingRelief } from '@/lib/settlement/ledger/release-write-offs';
import { orderReference } from './find-match';
import { fromOurSide, loadItems } from '@/lib/settlement/ledger/open-items';

// One person asks, and a second approves. The invoice and its tax stand: only the hope of being paid is given up.

async function outstandingOn(db: Db, invoice: Invoice, amount: Decimal): Promise<Decimal> {
  const item = (await loadItems(db, invoice.partner)).find(({ id }) => id === invoice.id);
  if (item?.orderId) throw new Refusal(`It waits in the payment order ${orderReference(item.orderId)}.`);
  const outstanding = fromOurSide(invoice.direction, item?.balance ?? '0');
  if (compare(abs(amount), abs(outstanding)) > 0) {
    const figure = money(round(abs(outstanding), currencyPlaces(invoice.currency)), invoice.currency);
    throw refusalAt('amount', `Only ${figure} is outstanding.`);
  }
  const pending = await pendingRelief(db, invoice);
  if (isPositive(pending) && compare(amount, subtract(outstanding, pending)) > 0)
    throw refusalAt(
      'amount',
      `A dispute or a later change takes ${money(round(pending, currencyPlaces(invoice.currency)), invoice.currency)} of this off. Credit that, and write off the rest.`,
    );
  return outstanding;
}

const requestSchema = z.object({ invoiceId: idSchema, amount: amountSchema, reason: requiredText('Say why') });

export async function requestWriteOff(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { invoiceId, reason, amount: given } = validate(requestSchema, input);
  await inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'issued');
    const places = currencyPlaces(invoice.currency);
    const amount = round(given, places);
    if (compare(amount, given) !== 0 || compare(amount, '0') <= 0)
      throw refusalAt('amount', `Give an amount above zero, with at most ${places} decimal places.`);
    const outstanding = await outstandingOn(tx.db, invoice, amount);
    const added = await tx.db
      .insert(writeOffs)
      .values({
        ...{ invoiceId, reason, amount: round(withSign({ amount: outstanding }, amount), places), status: 'pending' },
        ...{ requestedBy: tx.actor.userId, requestedByName: tx.actor.name },
      })
      .onConflictDoNothing()
      .returning();
    if (added.length === 0) throw new Refusal('A write-off of this invoice already waits for approval.');
    const figure = money(amount, invoice.currency);
    await auditInvoice(tx, invoice, 'write-off.request', `a write-off of ${figure} was asked for`, reason);
    const title = `Approve writing off ${figure} of ${invoice.number}`;
    await notify(tx, { roles: FINANCE, title, detail: reason, href: `/invoices/${invoiceId}` });
  });
}

export const isRequester = ({ actor }: Context, { requestedBy, requestedByName }: WriteOff): boolean =>
  requestedBy === actor.userId && (actor.userId !== null || requestedByName === actor.name);

async function book(tx: TxContext, { invoiceId }: WriteOff, amount: Decimal): Promise<void> {
  await tx.db.insert(invoiceAllocations).values({ invoiceId, kind: 'write-off', amount, paidOn: dayOf(tx.now()) });
}

const decisionSchema = z.object({ id: idSchema, decision: z.enum(['approved', 'declined', 'reversed']) });

/** A reversal, as when the partner pays after all, opens the amount again and needs no second person. */
export async function decideWriteOff(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { id, decision } = validate(decisionSchema, input);
  await inTransaction(ctx, async (tx) => {
    const load = async (): Promise<WriteOff> => {
      const [found] = await tx.db.select().from(writeOffs).where(eq(writeOffs.id, id));
      if (!found) throw new NotFound('There is no such write-off.');
      return found;
    };
    const invoice = await lockInvoice(tx, (await load()).invoiceId, 'issued');
    const writeOff = await load();
    const { amount, status } = writeOff;
    if (status !== (decision === 'reversed' ? 'approved' : 'pending'))
      throw new Refusal(`This write-off is ${status}.`);
    if (decision === 'approved') {
      if (isRequester(tx, writeOff)) throw new Forbidden('You asked for this, so someone else must approve it.');
      if (compare(await outstandingOn(tx.db, invoice, amount), '0') !== compare(amount, '0'))
        throw new Refusal('The invoice has been settled since.');
      await book(tx, writeOff, amount);
    }
    if (decision === 'reversed') await book(tx, writeOff, negate(amount));
    const decider = decision !== 'reversed' && { decidedBy: tx.actor.userId, decidedByName: tx.actor.name };
    await tx.db
      .update(writeOffs)
      .set({ status: decision, ...decider })
      .where(eq(writeOffs.id, id));
    const done = `the write-off of ${money(amount.replace('-', ''), invoice.currency)} was ${decision}`;
    await auditInvoice(tx, invoice, `write-off.${decision}`, done);
  });
}

/** Those that wait or stand. */
export function listWriteOffs(ctx: Context, invoiceId?: number): Promise<WriteOff[]> {
  requireRole(ctx.actor, STAFF);
  const { status } = writeOffs;
  const stands = and(eq(writeOffs.invoiceId, invoiceId ?? 0), ne(status, 'declined'), ne(status, 'reversed'));
  return ctx.db
    .select()
    .from(writeOffs)
    .where(invoiceId === undefined ? eq(status, 'pending') : stands)
    .orderBy(writeOffs.id);
}
