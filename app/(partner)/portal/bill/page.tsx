import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { BillUpload } from '@/components/imports/bill-upload';
import { PageHeader } from '@/components/ui';
import { partnerNames } from '@/lib/clearing/files/partner-names';

export const metadata = { title: 'Send a bill' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const host = (await partnerNames(ctx)).counterpart('');
  return (
    <>
      <PageHeader
        title="Send a bill"
        description={`For the subscribers of ${host} who used your network, over a day or a whole month.`}
      />
      <BillUpload ctx={ctx} params={await searchParams} />
    </>
  );
}
