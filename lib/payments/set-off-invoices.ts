import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { recordAudit } from '@/lib/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/auth/actor';
import { Refusal, validate } from '@/lib/errors/refusal';
import { groupsOf } from '@/lib/lists/group-by';
import { dayOf } from '@/lib/time/calendar';
import { storeShares } from './apply-payment';
import { loadItems, type Item } from './open-items';
import { spreadPayment, type Share } from './spread-payment';

/** Invoices are set off within the month whose net pays them, as the netting statement does. */
export function setOffShares(items: readonly Item[]): Share[] {
  const free = items.filter(({ orderId }) => orderId === null);
  return groupsOf(free, ({ currency, settlesIn }) => `${currency} ${settlesIn}`).flatMap(
    (month) => spreadPayment(month, 1, '0').shares,
  );
}

/** For a net of zero, or a net that was paid before the other invoice came. */
export async function setOffInvoices(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { partner } = validate(z.object({ partner: z.string().regex(/^\w{6}$/) }), input);
  await inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    const items = await loadItems(tx.db, partner);
    const shares = setOffShares(items);
    if (shares.length === 0) throw new Refusal('No month has open invoices on both sides.');
    await storeShares(tx.db, items, shares, { paymentId: null, paidOn: dayOf(tx.now()) });
    const summary = `Set the invoices to and from ${partner} off against each other`;
    await recordAudit(tx, { action: 'payment.set-off', summary, partner, details: { shares } });
  });
}
