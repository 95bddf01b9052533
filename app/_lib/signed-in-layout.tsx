import type { ReactNode } from 'react';
import { signOutNow } from '@/app/(auth)/actions';
import { AppShell } from '@/components/shell/app-shell';
import type { Role } from '@/lib/auth/actor';
import { isDemoDatabase } from '@/lib/auth/create-demo-users';
import { countUnread } from '@/lib/notifications/list-notifications';
import { pageContext } from './page-context';

export async function SignedInLayout({
  roles,
  children,
}: {
  roles: readonly Role[];
  children: ReactNode;
}): Promise<ReactNode> {
  const ctx = await pageContext(roles);
  const [unread, demo] = await Promise.all([countUnread(ctx), isDemoDatabase(ctx)]);
  return (
    <AppShell actor={ctx.actor} unread={unread} demo={demo} signOut={signOutNow}>
      {children}
    </AppShell>
  );
}
