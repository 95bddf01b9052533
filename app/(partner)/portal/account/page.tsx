import { BookOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { ACCOUNT_CELLS } from '@/components/payments/account-cells';
import { AccountEquation } from '@/components/payments/account-equation';
import { ButtonLink, Card, EmptyState, ListTable, PageHeader } from '@/components/ui';
import { ownAccountLines } from '@/lib/settlement/journal/statement-of-account';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';

export const metadata = { title: 'Statement of account' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const params = await searchParams;
  const [accounts, lines] = await Promise.all([partnerAccounts(ctx), ownAccountLines(ctx, params)]);
  return (
    <>
      <PageHeader
        title="Statement of account"
        description="What the closed months come to, and how that is settled. Above zero, it is owed to you."
        actions={<ButtonLink href="/portal/invoices?state=unpaid">Open invoices</ButtonLink>}
      />
      {accounts.map((account) => (
        <AccountEquation key={account.currency} account={account} isPartner />
      ))}
      {accounts.length > 0 && (
        <ListTable
          label="Invoices and payments"
          page={await lines.page(params)}
          cells={ACCOUNT_CELLS}
          href={({ invoiceId }) => (invoiceId ? `/portal/invoices/${invoiceId}` : undefined)}
          exportHref="/api/account/export"
          empty="No invoices or payments yet."
        />
      )}
      {accounts.length === 0 && (
        <Card>
          <EmptyState icon={BookOpen} title="No month is closed yet" />
        </Card>
      )}
    </>
  );
}
