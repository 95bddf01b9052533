import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { Uploads } from '@/components/imports/uploads';
import { ButtonLink, PageHeader } from '@/components/ui';

export const metadata = { title: 'Upload' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return (
    <>
      <PageHeader
        title="Upload"
        description={`Your daily bills, monthly summaries, answers and invoices, with ${ctx.actor.partner} as their sender. You can check a file without submitting it.`}
        actions={<ButtonLink href="/portal/bill">Send a bill from a table</ButtonLink>}
      />
      <Uploads ctx={ctx} params={await searchParams} />
    </>
  );
}
