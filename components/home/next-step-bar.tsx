'use client';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { ButtonLink } from '@/components/ui/basics/button';
import { Notice } from '@/components/ui/basics/notice';
import type { FirstSteps } from '@/lib/workflows/todos/first-steps';
import { describeSteps } from './describe-steps';

/** Follows a new user from page to page until the first file is cleared. The home page has the whole guide. */
export function NextStepBar({ done }: { done: FirstSteps }): ReactNode {
  const path = usePathname();
  const steps = describeSteps(done);
  const index = steps.findIndex(({ key }) => !done[key]);
  if (path === '/' || index < 0) return null;
  const { title, text, link: [href, label] = ['/', 'Go to the guide'] } = steps[index];
  const isThere = `${path}/`.startsWith(`${href}/`);
  return (
    <aside data-next-step aria-label="Next step" className="print:hidden">
      <Notice
        title={`Step ${index + 1} of ${steps.length}: ${title}`}
        actions={!isThere && <ButtonLink href={href}>{label}</ButtonLink>}
      >
        {text}
      </Notice>
    </aside>
  );
}
