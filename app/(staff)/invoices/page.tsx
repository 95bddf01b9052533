import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { EnterInvoiceDialog } from '@/components/invoices/enter-invoice-dialog';
import { InvoiceList } from '@/components/invoices/invoice-list';
import { ActionButton, ButtonLink, PageHeader } from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { draftsFingerprint } from '@/lib/settlement/invoices/review-invoice';
import { contractedPartners } from '@/lib/settlement/books/partner-names';
import { dayOf } from '@/lib/core/time/calendar';
import { enter, submitSelected } from './actions';

export const metadata = { title: 'Invoices' };

export default async function InvoicesPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [params, drafts, names] = await Promise.all([
    searchParams,
    listInvoices(ctx, { status: 'draft' }),
    contractedPartners(ctx),
  ]);
  return (
    <>
      <PageHeader
        title="Invoices"
        description="Ours to partners and theirs to us. One person submits, and another approves."
        actions={
          names.size > 0 && (
            <>
              <ButtonLink href="/invoices/approve">Approve in bulk</ButtonLink>
              <EnterInvoiceDialog action={enter} names={names} today={dayOf(ctx.now())} />
            </>
          )
        }
      />
      <InvoiceList
        {...{ ctx, names, params }}
        bulkActions={
          <ActionButton action={submitSelected.bind(null, draftsFingerprint(drafts))}>Submit for approval</ActionButton>
        }
      />
    </>
  );
}
