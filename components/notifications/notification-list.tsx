'use client';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { cn, Time, type ActionResult } from '@/components/ui';
import type { ListedNotification } from '@/lib/core/notifications/list-notifications';

export interface NotificationListProps {
  notifications: ListedNotification[];
  markRead: (id: number) => Promise<ActionResult>;
}

export function NotificationList({ notifications, markRead }: NotificationListProps): ReactNode {
  return (
    <ul className="divide-y">
      {notifications.map(({ id, at, title, detail, href, unread }) => (
        <li key={id}>
          <Link
            href={href}
            prefetch={false}
            // Failing to mark it leaves it unread, which shows.
            onClick={() => unread && markRead(id).catch(() => {})}
            className="flex gap-3 px-4 py-2.5 hover:bg-subtle"
          >
            <span className={cn('mt-1.5 size-2 shrink-0 rounded-full', unread && 'bg-accent')} />
            <span className="min-w-0 flex-1 text-[13px]/5 wrap-anywhere">
              {unread && <span className="sr-only">Unread: </span>}
              <span className={cn('block', unread && 'font-medium')}>{title}</span>
              <span className="block text-xs/5 text-muted">
                <Time value={at} />
                {detail && ` · ${detail}`}
              </span>
            </span>
          </Link>
        </li>
      ))}
    </ul>
  );
}
