import type { ReactNode } from 'react';
import { Badge } from '@/components/ui';
import type { CaseSummary } from '@/lib/clearing/disputes/list-cases';
import { CASE_OUTCOME_LABELS } from '@/lib/clearing/disputes/cases/wording';

export function CaseStatus({ dispute }: { dispute: CaseSummary }): ReactNode {
  if (dispute.outcome) return <Badge tone="success">{CASE_OUTCOME_LABELS[dispute.outcome]}</Badge>;
  const turn = dispute.yourTurn ? 'Your turn' : 'Their turn';
  if (dispute.overdue) return <Badge tone="danger">{turn}, overdue</Badge>;
  return <Badge tone={dispute.yourTurn ? 'warning' : 'neutral'}>{turn}</Badge>;
}
