import { ChevronRight, CircleAlert, CircleCheck, CircleDot, Info } from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { Card, cn, EmptyState } from '@/components/ui';
import type { Todo } from '@/lib/core/notifications/todo';

const SHOWN = 7;
const LOOKS = {
  urgent: { icon: CircleAlert, color: 'text-danger', label: 'Urgent' },
  normal: { icon: CircleDot, color: 'text-accent', label: 'To do' },
  info: { icon: Info, color: 'text-muted', label: 'For your information' },
};

function Lines({ todos }: { todos: Todo[] }): ReactNode {
  return (
    <ul className="divide-y">
      {todos.map(({ title, detail, href, tone }, index) => {
        const { icon: Icon, color, label } = LOOKS[tone];
        return (
          <li key={index}>
            <Link
              href={href}
              prefetch={false}
              className="flex items-start gap-3 px-4 py-2.5 text-[13px]/5 -outline-offset-2 hover:bg-canvas"
            >
              <Icon role="img" aria-label={label} className={cn('mt-0.5 size-4 shrink-0', color)} />
              <span className="flex min-w-0 flex-1 flex-wrap gap-x-3 wrap-anywhere">
                <span className="font-medium">{title}</span>
                {detail && <span className="text-muted">{detail}</span>}
              </span>
              <ChevronRight className="mt-0.5 size-4 shrink-0 text-muted" />
            </Link>
          </li>
        );
      })}
    </ul>
  );
}

export function TodoList({ todos }: { todos: Todo[] }): ReactNode {
  // One line more takes no more room than the line that would hide it.
  const shown = todos.length > SHOWN + 1 ? SHOWN : todos.length;
  return (
    <Card title="Needs you today" flush>
      {todos.length === 0 ? (
        <EmptyState icon={CircleCheck} title="All done">
          Nothing is waiting for you.
        </EmptyState>
      ) : (
        <Lines todos={todos.slice(0, shown)} />
      )}
      {todos.length > shown && (
        <details className="group border-t">
          <summary className="px-4 py-2.5 text-[13px] text-muted -outline-offset-2 group-open:border-b hover:text-ink">
            {todos.length - shown} more
          </summary>
          <Lines todos={todos.slice(shown)} />
        </details>
      )}
    </Card>
  );
}
