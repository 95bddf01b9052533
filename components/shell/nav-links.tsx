'use client';
import { LoaderCircle } from 'lucide-react';
import Link, { useLinkStatus } from 'next/link';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { cn } from '@/components/ui/basics/cn';
import type { Role } from '@/lib/core/auth/actor';
import { homeOf, sidebarFor, type NavPage, type NavSection } from './navigation';

function NavIcon({ icon: Icon }: Pick<NavSection, 'icon'>): ReactNode {
  return useLinkStatus().pending ? (
    <LoaderCircle className="size-4 motion-safe:animate-spin" />
  ) : (
    <Icon className="size-4" strokeWidth={1.75} />
  );
}

export function NavLinks({ role, onNavigate }: { role: Role; onNavigate?: () => void }): ReactNode {
  const path = usePathname();
  const isCurrent = (pages: NavPage[]): boolean =>
    pages.some(({ href }) => path === href || (href !== homeOf(role) && path.startsWith(`${href}/`)));
  return (
    <nav aria-label="Main" className="min-h-0 flex-1 space-y-4 overflow-y-auto px-2.5 py-1 [scrollbar-width:thin]">
      {sidebarFor(role).map(({ title, sections }) => (
        <div key={title ?? ''}>
          {title && <div className="px-2 pb-0.5 text-[11px] font-medium text-muted">{title}</div>}
          {sections.map(({ pages, label, icon }) => (
            <Link
              key={label}
              href={pages[0].href}
              prefetch={false}
              onClick={onNavigate}
              aria-current={isCurrent(pages) ? 'page' : undefined}
              className={cn(
                'flex h-9 items-center gap-2.5 rounded-md px-2 text-[13px] lg:h-8',
                isCurrent(pages)
                  ? 'bg-accent-soft font-medium text-accent'
                  : 'text-ink/80 hover:bg-subtle hover:text-ink',
              )}
            >
              <NavIcon icon={icon} />
              {label}
            </Link>
          ))}
        </div>
      ))}
    </nav>
  );
}
