import { BookOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { AccountEquation } from '@/components/payments/account-equation';
import { ButtonLink, Card, EmptyState, PageHeader } from '@/components/ui';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';

export const metadata = { title: 'Statement of account' };

export default async function Page(): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const accounts = await partnerAccounts(ctx);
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
      {accounts.length === 0 && (
        <Card>
          <EmptyState icon={BookOpen} title="No month is closed yet" />
        </Card>
      )}
    </>
  );
}
