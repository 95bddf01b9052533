import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { InvoiceView } from '@/components/invoices/invoice-view';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';

export const metadata = { title: 'Invoice' };

export default async function PartnerInvoicePage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return <InvoiceView detail={await orNotFound(getInvoice(ctx, idParam((await params).id)))} base="/portal" />;
}
