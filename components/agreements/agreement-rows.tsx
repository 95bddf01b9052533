import { formatDay, plural, type Column, type Row } from '@/components/ui';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { describeKind } from '@/lib/contracts/agreements/terms/wording';
import { StatusBadge } from './status-badge';

export const AGREEMENT_COLUMNS: Column[] = [
  { key: 'reference', header: 'Reference' },
  { key: 'partners', header: 'Partner', wrap: true },
  { key: 'status', header: 'Status' },
  { key: 'kind', header: 'Kind', hideBelow: 'md' },
  { key: 'version', header: 'Version', hideBelow: 'lg' },
  { key: 'attention', header: 'Next', bare: true },
];

export const partnerNames = (view: AgreementView): string => view.partners.map((code) => view.names[code]).join(', ');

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

export function agreementRow(view: AgreementView): Row {
  const { id, reference, status, kind, current, self } = view;
  const oneWay = current?.terms.networks[self] ? 'Unilateral, inbound' : 'Unilateral, outbound';
  return {
    id,
    href: `/agreements/${id}`,
    cells: {
      reference,
      partners: partnerNames(view),
      status: <StatusBadge status={status} />,
      kind: kind === 'unilateral' ? oneWay : describeKind(kind, current?.terms, view.names),
      version: current && `${current.number}, from ${formatDay(current.effectiveFrom)}`,
      attention: attentionOf(view),
    },
  };
}
