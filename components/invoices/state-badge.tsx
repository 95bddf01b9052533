import type { ReactNode } from 'react';
import { Badge, type Tone } from '@/components/ui';
import { compare } from '@/lib/core/money/decimal';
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
  'written-off': { label: 'Written off', tone: 'neutral' },
};

export function StateBadge({ invoice }: { invoice: ListedInvoice }): ReactNode {
  if (invoice.state === 'draft' && invoice.returnedComment) return <Badge tone="warning">Sent back</Badge>;
  const { label, tone } = STATE_LOOKS[invoice.state];
  const approved = compare(invoice.unapproved, '0') > 0 ? 'Approved in part' : 'Approved';
  return <Badge tone={tone}>{invoice.state === 'issued' && invoice.direction === 'outbound' ? approved : label}</Badge>;
}
