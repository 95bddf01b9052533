import { Bell } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ActionButton,
  Card,
  EmptyState,
  formatCount,
  PageHeader,
  PageLinks,
  type FormAction,
  type Params,
} from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { countUnread, notificationList } from '@/lib/core/notifications/list-notifications';
import { NotificationList, type NotificationListProps } from './notification-list';

interface Props extends Pick<NotificationListProps, 'markRead'> {
  ctx: Context;
  params: Params;
  readAll: FormAction;
  actions?: ReactNode;
}

export async function NotificationsPage({ ctx, params, markRead, readAll, actions }: Props): Promise<ReactNode> {
  const [page, unread] = await Promise.all([notificationList(ctx).page(params), countUnread(ctx)]);
  return (
    <>
      <PageHeader
        title="Notifications"
        description={unread > 0 ? `${formatCount(unread)} unread` : 'Nothing unread'}
        actions={
          <>
            {actions}
            {unread > 0 && <ActionButton action={readAll}>Mark all as read</ActionButton>}
          </>
        }
      />
      <Card flush>
        {page.rows.length > 0 ? (
          <NotificationList notifications={page.rows} markRead={markRead} />
        ) : (
          <EmptyState icon={Bell} title={page.number > 1 ? 'Nothing older' : 'No notifications yet'}>
            Offers, messages and approvals that concern you appear here.
          </EmptyState>
        )}
        <PageLinks page={page} />
      </Card>
    </>
  );
}
