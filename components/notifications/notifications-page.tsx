import { Bell } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ActionButton,
  ButtonLink,
  Card,
  EmptyState,
  formatCount,
  PageHeader,
  type FormAction,
  type TableQuery,
} from '@/components/ui';
import { NotificationList, type NotificationListProps } from './notification-list';

interface Props extends NotificationListProps {
  unread: number;
  query: TableQuery;
  readAll: FormAction;
}

export function NotificationsPage({ notifications, unread, query, markRead, readAll }: Props): ReactNode {
  return (
    <>
      <PageHeader
        title="Notifications"
        description={unread > 0 ? `${formatCount(unread)} unread` : 'Nothing unread'}
        actions={unread > 0 && <ActionButton action={readAll}>Mark all as read</ActionButton>}
      />
      <Card flush>
        {notifications.length > 0 ? (
          <NotificationList notifications={notifications} markRead={markRead} />
        ) : (
          <EmptyState icon={Bell} title={query.page > 1 ? 'Nothing older' : 'No notifications yet'}>
            Offers, messages and approvals that concern you appear here.
          </EmptyState>
        )}
      </Card>
      <div className="flex justify-end gap-2 empty:hidden">
        {query.page > 1 && <ButtonLink href={`?page=${query.page - 1}`}>Newer</ButtonLink>}
        {notifications.length === query.limit && <ButtonLink href={`?page=${query.page + 1}`}>Older</ButtonLink>}
      </div>
    </>
  );
}
