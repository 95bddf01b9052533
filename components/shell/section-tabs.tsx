'use client';

import Link from 'next/link';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { cn } from '@/components/ui';
import { revealTab } from '@/components/ui/basics/tabs';
import { Role } from '@/lib/core/auth/actor';
import { sectionsFor } from './navigation';

/** The other pages of a sidebar's entry. A record's own page has a way back instead. */
export function SectionTabs({ role }: { role: Role }): ReactNode {
  const path = usePathname();
  const section = sectionsFor(role).find(({ pages }) => pages.some(({ href }) => href === path));
  if (!section || section.pages.length === 1) return null;

  return (
    <nav
      aria-label={`In ${section.label}`}
      className="-mx-4 -mt-1 mb-3 flex gap-1 overflow-x-auto px-4 [scrollbar-width:none] lg:-mx-2.5 lg:-mt-2 lg:px-0 print:hidden"
    >
      {section.pages.map(({ href, label }) => (
        <Link
          key={href}
          ref={href === path ? revealTab : undefined}
          href={href}
          prefetch={false}
          aria-current={href === path ? 'page' : undefined}
          className={cn(
            'flex h-8 items-center rounded-md px-2.5 text-[13px] whitespace-nowrap -outline-offset-2',
            href === path ? 'bg-accent-soft font-medium text-accent' : 'text-ink/80 hover:bg-subtle hover:text-ink',
          )}
        >
          {label}
        </Link>
      ))}
    </nav>
  );
}
