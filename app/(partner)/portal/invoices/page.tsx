import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { InvoiceList } from '@/components/invoices/invoice-list';
import { PageHeader } from '@/components/ui';
import { contractedPartners } from '@/lib/settlement/books/partner-names';

export const metadata = { title: 'Invoices' };

export default async function PartnerInvoicesPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const [params, names] = await Promise.all([searchParams, contractedPartners(ctx)]);
  return (
    <>
      <PageHeader title="Invoices" description="Invoices and credit notes between us, in both directions." />
      <InvoiceList {...{ ctx, names, params }} />
    </>
  );
}
