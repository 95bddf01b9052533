import type { ReactNode } from 'react';
import { openOnInvoice, openOnSessions } from '@/app/_shared/disputes/actions';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { NewCase } from '@/components/disputes/new-case';
import { describeSubject } from '@/lib/clearing/disputes/describe-subject';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';

export const metadata = { title: 'Open a dispute' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const subject = await orNotFound(describeSubject(ctx, invoiceLedger, await searchParams));
  return <NewCase subject={subject} root="/portal" actions={{ openOnInvoice, openOnSessions }} />;
}
