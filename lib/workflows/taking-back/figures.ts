import { add, isZero, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';

/** In the order in which they are shown. */
export const FIGURES = {
  inbound: 'Usage on our network, as rated',
  outbound: 'Usage of our subscribers, as rated',
  receivable: 'Receivable',
  payable: 'Payable',
  disputed: 'In dispute',
  proposed: 'Proposed to finance',
  drafted: 'Invoices to approve',
  unpaid: 'Invoices unpaid',
  banked: 'Bank entries',
} as const;

/** One figure of the books, or how far it moves. Taxes are included. */
export type Move = {
  figure: keyof typeof FIGURES;
  partner: string | null;
  period: Period | null;
  currency: string;
  amount: Decimal;
};

/** One for each figure, partner, month and currency that does not come to nothing. */
export function sumMoves(moves: Move[]): Move[] {
  const sums = new Map<string, Move>();
  for (const move of moves) {
    const key = [Object.keys(FIGURES).indexOf(move.figure), move.partner, move.period, move.currency].join(' ');
    sums.set(key, { ...move, amount: add(sums.get(key)?.amount ?? '0', move.amount) });
  }
  return [...sums.keys()].sort().flatMap((key) => (isZero(sums.get(key)!.amount) ? [] : sums.get(key)!));
}
