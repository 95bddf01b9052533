import { CircleCheck, CircleX, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { ButtonLink, Card, cn } from '@/components/ui';
import type { ChecklistItem } from '@/lib/workflows/closing/close-checklist';

const LOOKS = {
  blocker: { Icon: CircleX, color: 'text-danger', label: 'Blocks the close' },
  warning: { Icon: TriangleAlert, color: 'text-warning', label: 'Warning' },
};

export function Checklist({ items }: { items: ChecklistItem[] }): ReactNode {
  const done = items.filter((item) => item.state === 'done');
  return (
    <Card flush title="Checklist" description="A cross blocks the close. A warning does not.">
      <ul className="divide-y text-[13px]/5">
        {(['blocker', 'warning'] as const).flatMap((state) => {
          const { Icon, color, label } = LOOKS[state];
          return items
            .filter((item) => item.state === state)
            .map((item) => (
              <li key={item.key} className="flex items-start gap-3 px-4 py-2.5">
                <Icon role="img" aria-label={label} className={cn('mt-0.5 size-4 shrink-0', color)} />
                <div className="min-w-0 flex-1 wrap-anywhere">
                  <div className="font-medium">{item.title}</div>
                  <div className="text-muted">{item.detail}</div>
                </div>
                {item.href && (
                  <ButtonLink size="sm" href={item.href} className="self-center">
                    Review
                  </ButtonLink>
                )}
              </li>
            ));
        })}
        {done.length > 0 && (
          <li className="grid gap-x-6 gap-y-2 px-4 py-3 text-muted sm:grid-cols-2 lg:grid-cols-3">
            {done.map((item) => (
              <span key={item.key} className="flex items-center gap-3">
                <CircleCheck className="size-4 shrink-0 text-success" /> {item.title}
              </span>
            ))}
          </li>
        )}
      </ul>
    </Card>
  );
}
