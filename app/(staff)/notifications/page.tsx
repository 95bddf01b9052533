import type { ReactNode } from 'react';
import { markRead, readAll } from '@/app/_shared/notifications/actions';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NotificationsPage } from '@/components/notifications/notifications-page';
import { STAFF } from '@/lib/core/auth/actor';

export const metadata = { title: 'Notifications' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <NotificationsPage ctx={ctx} params={await searchParams} {...{ markRead, readAll }} />;
}
