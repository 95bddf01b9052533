import { Bell } from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { Badge, ButtonLink, type FormAction } from '@/components/ui';
import type { Actor } from '@/lib/core/auth/actor';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';
import { CommandPalette } from './command-palette';
import { Logo } from './logo';
import { NavLinks } from './nav-links';
import { homeOf } from './navigation';
import { PhoneMenu } from './phone-menu';
import { SectionTabs } from './section-tabs';
import { UserMenu } from './user-menu';

interface AppShellProps {
  actor: Actor;
  unread: number;
  demo: boolean;
  signOut: FormAction;
  children: ReactNode;
}

export function AppShell({ actor, unread, demo, signOut, children }: AppShellProps): ReactNode {
  const { role, name, partner } = actor;
  return (
    <div className="relative min-h-dvh lg:pl-52">
      <a href="#content" className="fixed -top-20 left-2 z-50 rounded-md border bg-surface px-3 py-2 focus:top-2">
        Skip to the content
      </a>
      <aside className="absolute inset-y-0 left-0 w-52 border-r bg-surface max-lg:hidden print:hidden">
        <div className="sticky top-0 flex h-dvh flex-col pb-2">
          <Link href={homeOf(role)} prefetch={false} className="flex h-12 shrink-0 items-center px-4 -outline-offset-4">
            <Logo />
          </Link>
          <NavLinks role={role} />
        </div>
      </aside>
      <header className="sticky top-0 z-30 border-b bg-canvas print:hidden">
        <div className="mx-auto flex h-12 max-w-[90rem] items-center gap-2 px-4 lg:px-7">
          <PhoneMenu role={role} />
          <CommandPalette role={role} />
          <div className="ml-auto flex shrink-0 items-center gap-1.5">
            {demo && (
              <Badge tone="warning" title="Every operator and figure here is invented">
                Demo
              </Badge>
            )}
            <ButtonLink
              variant="ghost"
              size="icon"
              className="relative"
              href={partner ? '/portal/notifications' : '/notifications'}
              aria-label={unread > 0 ? `Notifications, ${unread} unread` : 'Notifications'}
            >
              <Bell />
              {unread > 0 && (
                <span className="absolute -top-0.5 left-4 min-w-4 rounded-full bg-accent px-1 text-center text-[10px]/4 text-surface">
                  {unread > 99 ? '99+' : unread}
                </span>
              )}
            </ButtonLink>
            <UserMenu name={name} detail={ROLE_LABELS[role] + (partner ? `, ${partner}` : '')} signOut={signOut} />
          </div>
        </div>
      </header>
      <main id="content" className="mx-auto max-w-[90rem] space-y-5 px-4 pt-5 pb-12 lg:px-7 lg:pt-6">
        <SectionTabs role={role} />
        {children}
      </main>
    </div>
  );
}
