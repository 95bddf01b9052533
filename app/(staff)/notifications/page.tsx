import type { ReactNode } from 'react';
import { markRead, readAll } from '@/app/_shared/notifications/actions';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NotificationsPage } from '@/components/notifications/notifications-page';
import { readTableQuery } from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { countUnread, listNotifications } from '@/lib/core/notifications/list-notifications';

export const metadata = { title: 'Notifications' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const query = readTableQuery(await searchParams);
  const [notifications, unread] = await Promise.all([listNotifications(ctx, query), countUnread(ctx)]);
  return <NotificationsPage {...{ notifications, unread, query, markRead, readAll }} />;
}
