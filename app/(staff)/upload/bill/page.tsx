import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { BillUpload } from '@/components/imports/bill-upload';
import { PageHeader } from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';

export const metadata = { title: 'A partner’s bill' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  return (
    <>
      <PageHeader
        title="A partner’s bill from a table"
        back={{ href: '/upload', label: 'Upload' }}
        description="It gets the partner’s next number, and is checked against our accounting like any other bill."
      />
      <BillUpload ctx={ctx} params={await searchParams} />
    </>
  );
}
