import type { CaseOutcome, DisputeCase } from '@/db/schema/disputes';
import { round, type Decimal } from '@/lib/core/money/decimal';
import { counted } from '@/lib/core/text/wording';

export const CASE_OUTCOME_LABELS: Record<CaseOutcome, string> = {
  withdrawn: 'Withdrawn',
  upheld: 'Upheld',
  settled: 'Settled',
  corrected: 'Corrected',
  replaced: 'Replaced by a revision',
  mixed: 'Resolved in parts',
};

export const caseNumber = (id: number): string => `D-${id}`;

export function caseMoney(dispute: Pick<DisputeCase, 'currency' | 'decimalPlaces'>, amount: Decimal): string {
  return `${round(amount, dispute.decimalPlaces)} ${dispute.currency}`;
}

export function countSessions(count: number): string {
  return counted(count, 'session');
}

export const MAX_ATTACHMENT_BYTES = 20_000_000;
