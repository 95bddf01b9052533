import type { AllocationKind } from '@/db/schema/settlement';
import { abs, compare, isZero, min, multiply, subtract, sum, type Decimal } from '@/lib/core/money/decimal';

export interface Share {
  invoiceId: number;
  kind: AllocationKind;
  /** By how much the item's balance falls, with the balance's own sign. */
  amount: Decimal;
}

/** What explains a payment that differs from its invoices. */
export interface Difference {
  /** Tax that the payer kept back. */
  withheld?: Decimal;
  /** The rest is a bank's fee. */
  isFee?: boolean;
}

export interface Spread {
  shares: Share[];
  applied: Decimal;
  /** Money beyond the invoices. */
  excess: Decimal;
  withheld: Decimal;
  /** What the invoices lack after that. */
  shortfall: Decimal;
}

/**
 * Sets invoices that run against the payment off first, then pays the rest in the order given.
 * The sign is 1 for money in and -1 for money out; `cash` has none.
 */
export function spreadPayment(
  items: readonly { id: number; balance: Decimal }[],
  sign: 1 | -1,
  cash: Decimal,
  difference: Difference = {},
): Spread {
  const left = new Map(items.map(({ id, balance }) => [id, abs(balance)]));
  const idsOf = (side: number): number[] =>
    items.filter((item) => compare(item.balance, '0') === side).map(({ id }) => id);
  const leftOf = (side: number): Decimal => sum(idsOf(side).map((id) => left.get(id) ?? '0'));
  const shares: Share[] = [];

  function fill(side: number, kind: Share['kind'], total: Decimal): void {
    for (const invoiceId of idsOf(side)) {
      const open = left.get(invoiceId) ?? '0';
      const part = min(open, total);
      if (isZero(part)) continue;
      shares.push({ invoiceId, kind, amount: multiply(part, String(side)) });
      left.set(invoiceId, subtract(open, part));
      total = subtract(total, part);
    }
  }

  const setOff = min(leftOf(1), leftOf(-1));
  fill(1, 'netting', setOff);
  fill(-1, 'netting', setOff);
  const applied = min(cash, leftOf(sign));
  fill(sign, 'payment', applied);
  const withheld = min(difference.withheld ?? '0', leftOf(sign));
  fill(sign, 'withheld', withheld);
  const shortfall = leftOf(sign);
  if (difference.isFee) fill(sign, 'fee', shortfall);
  return { shares, applied, withheld, excess: subtract(cash, applied), shortfall };
}

/** All that a spread depends on, as text. The browser works out the preview, so it has no hash to quote. */
export function spreadBasis(items: readonly { id: number; balance: Decimal }[], cash: Decimal): string {
  return [cash, ...items.map(({ id, balance }) => `${id}:${balance}`)].join(' ');
}
