import type { ReactNode } from 'react';
import { signOutNow } from '@/app/(auth)/actions';
import { NextStepBar } from '@/components/home/next-step-bar';
import { AppShell } from '@/components/shell/app-shell';
import { MANAGERS, type Role } from '@/lib/core/auth/actor';
import { isDemoDatabase } from '@/lib/core/auth/users/create-demo-users';
import { firstSteps } from '@/lib/workflows/todos/first-steps';
import { countUnread } from '@/lib/core/notifications/list-notifications';
import { pageContext } from '../_lib/page-context';

export async function SignedInLayout({
  roles,
  children,
}: {
  roles: readonly Role[];
  children: ReactNode;
}): Promise<ReactNode> {
  const ctx = await pageContext(roles);
  const [unread, demo, steps] = await Promise.all([
    countUnread(ctx),
    isDemoDatabase(ctx),
    MANAGERS.includes(ctx.actor.role) && firstSteps(ctx),
  ]);
  return (
    <AppShell actor={ctx.actor} unread={unread} demo={demo} signOut={signOutNow}>
      {steps && !steps.cleared && <NextStepBar done={steps} />}
      {children}
    </AppShell>
  );
}
