import type { ReactNode } from 'react';
import { Badge, type Tone } from '@/components/ui';
import type { AgreementStatus } from '@/lib/contracts/agreements/terms/terms';

export const STATUS_LOOKS: Record<AgreementStatus, [label: string, tone: Tone]> = {
  draft: ['Draft', 'neutral'],
  proposed: ['Proposed', 'info'],
  signed: ['Signed', 'info'],
  testing: ['Testing', 'warning'],
  commercial: ['Commercial', 'success'],
  suspended: ['Suspended', 'danger'],
  terminated: ['Terminated', 'neutral'],
};

export function StatusBadge({ status }: { status: AgreementStatus }): ReactNode {
  const [label, tone] = STATUS_LOOKS[status];
  return <Badge tone={tone}>{label}</Badge>;
}
