import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { Samples } from '@/components/imports/samples';
import { SavedMappings } from '@/components/imports/saved-mappings';
import { Uploads } from '@/components/imports/uploads';
import { ButtonLink, PageHeader } from '@/components/ui';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { listMappings } from '@/lib/workflows/importing/mappings';

export const metadata = { title: 'Upload' };

export default async function UploadPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return (
    <>
      <PageHeader
        title="Upload"
        description="Bring files as you have them. Each is taken whole, or not at all."
        actions={
          MANAGERS.includes(ctx.actor.role) && (
            <>
              <ButtonLink href="/move-in" variant="ghost">
                Move in from another system
              </ButtonLink>
              <ButtonLink href="/upload/bill">A partner’s bill from a table</ButtonLink>
            </>
          )
        }
      />
      <Uploads ctx={ctx} params={await searchParams} />
      <SavedMappings mappings={await listMappings(ctx)} />
      <Samples />
    </>
  );
}
