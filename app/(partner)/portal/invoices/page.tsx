import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { InvoiceList } from '@/components/invoices/invoice-list';
import { formatAmount, formatPeriod, Notice, PageHeader } from '@/components/ui';
import { dayOf } from '@/lib/core/time/calendar';
import { contractedPartners } from '@/lib/settlement/books/partner-names';
import { listDueInvoices } from '@/lib/settlement/invoices/own-invoice';
import { InvoiceDialog } from './invoice-dialog';

export const metadata = { title: 'Invoices' };

export default async function PartnerInvoicesPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const [params, names, due] = await Promise.all([searchParams, contractedPartners(ctx), listDueInvoices(ctx)]);
  const today = dayOf(ctx.now());
  return (
    <>
      <PageHeader
        title="Invoices"
        description="Invoices and credit notes between us, in both directions."
        actions={<InvoiceDialog trigger="Enter a document" known={{}} today={today} />}
      />
      {due.slice(-3).map((known) => (
        <Notice
          key={known.period + known.currency}
          title={`${formatPeriod(known.period)} waits for your ${known.kind === 'credit' ? 'credit note' : 'invoice'}`}
          actions={<InvoiceDialog variant="primary" trigger="Enter it" {...{ known, today }} />}
        >
          By the netting statement it comes to {formatAmount(known.total, known.currency)}.
        </Notice>
      ))}
      <InvoiceList {...{ ctx, names, params }} />
    </>
  );
}
