import type { BankEntry, refunds } from '@/db/schema/payments';
import type { AllocationKind, invoiceAllocations } from '@/db/schema/settlement';
import { negate, type Decimal } from '@/lib/core/money/decimal';
import type { Account } from '@/lib/settlement/books/finance-settings';
import type { Bill } from '@/lib/settlement/ledger/documents';
import { signOf, valueOf, withSign } from '@/lib/settlement/ledger/entry-value';
import { fromOurSide } from '@/lib/settlement/ledger/open-items';
import { onInvoice } from './draft-documents';
import { entryKeys, refundKey, shareKey } from '@/lib/settlement/ledger/handed-over';
import type { Basis, Draft, DraftPosting } from './draft';

/** A converted payment is worth what the bank booked for it. */
function basisOf({ bookedOn, currency, amount, settledAmount }: BankEntry): Basis {
  return { day: bookedOn, currency, ratio: settledAmount ? { booked: amount, settled: settledAmount } : undefined };
}

function onAccount(entry: BankEntry, amount: Decimal): DraftPosting {
  return { account: 'Unapplied payments', amount, item: `entry:${entry.id}`, basis: basisOf(entry) };
}

function about(
  entry: BankEntry,
): Pick<Draft, 'reference' | 'description' | 'partner' | 'currency' | 'entryId' | 'basis'> {
  const movement = entry.returnsId ? 'Payment returned' : signOf(entry) > 0 ? 'Payment received' : 'Payment made';
  return {
    ...{ partner: entry.partner, currency: valueOf(entry).currency, entryId: entry.id, basis: basisOf(entry) },
    reference: `BANK-${entry.id}`,
    description: entry.status === 'fee' ? 'Bank fee' : movement,
  };
}

/** One in another currency is two vouchers, which meet in the account of currency exchange. */
export function draftEntry(entry: BankEntry): Draft[] {
  const { amount, currency, bookedOn, settledAmount, fee } = entry;
  const [key, settledKey] = entryKeys(entry.id);
  const common = { ...about(entry), rest: 'Bank fees' } as const;
  const bank: DraftPosting = { account: 'Bank', amount };
  if (entry.status === 'fee')
    return [{ ...common, key, postings: [bank, { account: 'Bank fees', amount: negate(amount) }] }];
  const paid: DraftPosting[] = [{ account: 'Bank fees', amount: fee }, onAccount(entry, negate(valueOf(entry).amount))];
  if (!settledAmount) return [{ ...common, key, postings: [bank, ...paid] }];
  return [
    {
      ...common,
      key,
      currency,
      basis: { day: bookedOn, currency },
      postings: [bank, { account: 'Currency exchange', amount: negate(amount) }],
    },
    { ...common, key: settledKey, postings: [{ account: 'Currency exchange', amount: settledAmount }, ...paid] },
  ];
}

const WITHOUT_MONEY: Partial<Record<AllocationKind, [Account, string]>> = {
  fee: ['Bank fees', 'Bank fee written off'],
  withheld: ['Tax withheld', 'Tax withheld by the payer'],
  'write-off': ['Written off', 'Written off'],
};

export function draftShare(share: typeof invoiceAllocations.$inferSelect, bill: Bill, entry?: BankEntry): Draft {
  const { partner, currency } = bill;
  const amount = fromOurSide(bill.direction, share.amount);
  const settled = onInvoice(bill, negate(amount));
  const common = {
    ...{ key: shareKey(share), partner, currency, entryId: entry?.id, basis: settled.basis! },
    reference: entry ? `BANK-${entry.id}` : `SETOFF-${partner}`,
  };
  const [account, description] = WITHOUT_MONEY[share.kind] ?? [];
  if (account && description) {
    const ofInvoice = !entry && { reference: bill.number ?? '', invoiceId: bill.id };
    return { ...common, ...ofInvoice, description, rest: account, postings: [settled, { account, amount }] };
  }
  // The two sides of a set-off pass through one account at one rate, so that it ends at nothing.
  const item = `set-off:${partner}:${currency}:${share.paidOn}`;
  const setOff: DraftPosting = { account: 'Unapplied payments', amount, item, basis: { day: share.paidOn, currency } };
  return {
    ...{ ...common, rest: 'Exchange gain or loss', description: entry ? 'Payment applied' : 'Invoices set off' },
    postings: [settled, entry && share.kind === 'payment' ? onAccount(entry, amount) : setOff],
  };
}

/** It moves no money, but the two entries were booked at different rates. */
export function draftRefund(refund: typeof refunds.$inferSelect, entry: BankEntry, refunded: BankEntry): Draft {
  const amount = withSign(entry, refund.amount);
  return {
    ...{ ...about(entry), key: refundKey(refund), rest: 'Exchange gain or loss' },
    postings: [onAccount(entry, amount), onAccount(refunded, negate(amount))],
  };
}
