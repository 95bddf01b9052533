import type { Decimal } from '@/lib/core/money/decimal';

/** "1,234.500": it adds separators and keeps every place. */
export function grouped(amount: Decimal | number): string {
  return String(amount).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export const money = (amount: Decimal, currency: string): string => `${grouped(amount)} ${currency}`;
export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
