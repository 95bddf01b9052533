import type { ReactNode } from 'react';
import { Badge, type Tone } from '@/components/ui';
import type { InvoiceState } from '@/lib/settlement/invoices/documents/invoice';
import type { ListedInvoice } from '@/lib/settlement/invoices/list-invoices';

export const STATE_LOOKS: Record<InvoiceState, { label: string; tone: Tone }> = {
  draft: { label: 'Draft', tone: 'neutral' },
  submitted: { label: 'Awaiting approval', tone: 'warning' },
  issued: { label: 'Issued', tone: 'info' },
  'part-paid': { label: 'Part paid', tone: 'info' },
  overdue: { label: 'Overdue', tone: 'danger' },
  paid: { label: 'Paid', tone: 'success' },
  credited: { label: 'Credited', tone: 'neutral' },
};

export function StateBadge({ invoice }: { invoice: ListedInvoice }): ReactNode {
  if (invoice.state === 'draft' && invoice.returnedComment) return <Badge tone="warning">Sent back</Badge>;
  const { label, tone } = STATE_LOOKS[invoice.state];
  return (
    <Badge tone={tone}>{invoice.state === 'issued' && invoice.direction === 'outbound' ? 'Approved' : label}</Badge>
  );
}
