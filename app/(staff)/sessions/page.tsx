import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { SessionSearch } from '@/components/files/session-search';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { excludeSelected } from '../exclusions/actions';

export const metadata = { title: 'Sessions' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const exclude = MANAGERS.includes(ctx.actor.role) && (
    <TakeBackDialog
      trigger="Exclude"
      size="sm"
      title="Exclude these sessions?"
      description="They count for nothing until the exclusion is lifted."
      action={excludeSelected}
      submit="Exclude"
    />
  );
  return <SessionSearch ctx={ctx} params={await searchParams} bulkActions={exclude || undefined} />;
}
