import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { groupsOf } from '@/lib/core/lists/group-by';
import { abs, subtract, type Decimal } from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { sumOf } from '@/lib/settlement/ledger/documents';
import { storeShares } from './apply-payment';
import { loadItems, type Item } from '@/lib/settlement/ledger/open-items';
import { spreadPayment, type Share } from './spread-payment';

function setOffWithin(items: readonly Item[], keyOf: (item: Item) => string): Share[] {
  return groupsOf(items, keyOf).flatMap((group) => spreadPayment(group, 1, '0').shares);
}

/** Within the month whose net pays them, as the netting statement does. What is then left of a credit lowers any month. */
function setOffShares(items: readonly Item[]): Share[] {
  const free = items.filter(({ orderId }) => orderId === null);
  const ofMonths = setOffWithin(free, ({ currency, settlesIn }) => `${currency} ${settlesIn}`);
  const left = free.map((item) => {
    const taken = sumOf(ofMonths, ({ invoiceId, amount }) => (invoiceId === item.id ? amount : '0'));
    return { ...item, balance: subtract(item.balance, taken) };
  });
  const all = [...ofMonths, ...setOffWithin(left, ({ currency, direction }) => `${currency} ${direction}`)];
  return groupsOf(all, ({ invoiceId }) => String(invoiceId)).map((shares) => ({
    ...shares[0],
    amount: sumOf(shares, ({ amount }) => amount),
  }));
}

export interface SetOffPreview {
  /** What each invoice would be settled by. */
  lines: (Pick<Item, 'id' | 'number' | 'direction' | 'currency'> & { amount: Decimal })[];
  fingerprint: string;
}

export function previewSetOff(items: readonly Item[]): SetOffPreview {
  const shares = setOffShares(items);
  const lines = items.flatMap(({ id, number, direction, currency }) =>
    shares
      .filter(({ invoiceId }) => invoiceId === id)
      .map(({ amount }) => ({ id, number, direction, currency, amount: abs(amount) })),
  );
  return { lines, fingerprint: fingerprintOf(shares) };
}

/** For a net of zero, or a net that was paid before the other invoice came. */
export async function setOffInvoices(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { partner, shown } = validate(z.object({ partner: z.string().regex(/^\w{6}$/), shown: shownSchema }), input);
  await inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    const items = await loadItems(tx.db, partner);
    const shares = setOffShares(items);
    if (shares.length === 0) throw new Refusal('No month has open invoices on both sides.');
    requireAsShown('The open invoices', shown, fingerprintOf(shares));
    await storeShares(tx.db, items, shares, { paymentId: null, paidOn: dayOf(tx.now()) });
    const summary = `Set the invoices to and from ${partner} off against each other`;
    await recordAudit(tx, { action: 'payment.set-off', summary, partner, details: { shares } });
  });
}
