import { formatDay, plural, type Cells } from '@/components/ui';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { describeKind } from '@/lib/contracts/agreements/terms/wording';
import { StatusBadge } from './status-badge';

function attentionOf({ pending, deadline, responses, terminatedFrom, status, standing }: AgreementView): string {
  const last = responses.at(-1);
  if (pending?.state === 'proposed') return `Version ${pending.number} is with the partner`;
  if (pending && last?.kind === 'changes' && last.versionId === pending.id) return 'Changes were asked for';
  if (pending) return `Finish version ${pending.number}`;
  if (status === 'terminated') return '';
  if (terminatedFrom) return `Terminated from ${formatDay(terminatedFrom)}`;
  const suspended = standing.suspensions.filter(({ until }) => until === null).length;
  if (!deadline) return suspended > 0 ? `${plural(suspended, 'member')} suspended` : '';
  return `${{ notice: 'Notice by', expiry: 'Expires', expired: 'Expired' }[deadline.kind]} ${formatDay(deadline.day)}`;
}

function kindOf({ kind, current, self, names }: AgreementView): string {
  if (kind !== 'unilateral') return describeKind(kind, current?.terms, names);
  return current?.terms.networks[self] ? 'Unilateral, inbound' : 'Unilateral, outbound';
}

export const AGREEMENT_CELLS: Cells<AgreementView> = {
  status: ({ status }) => <StatusBadge status={status} />,
  kind: kindOf,
  version: ({ current }) => current && `${current.number}, from ${formatDay(current.effectiveFrom)}`,
  attention: attentionOf,
};
