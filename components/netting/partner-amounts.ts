import type { Decimal } from '@/lib/core/money/decimal';

export const AMOUNT_COLUMNS = [
  ['receivable', 'Receivable'],
  ['payable', 'Payable'],
  ['net', 'Net'],
  ['disputedReceivable', 'Disputed receivable'],
  ['disputedPayable', 'Disputed payable'],
] as const;

export interface PartnerAmounts {
  currency: string;
  places: number;
  /** One for each of AMOUNT_COLUMNS. */
  values: Decimal[];
  forecast: { value: Decimal; currency: string; places: number } | null;
}
