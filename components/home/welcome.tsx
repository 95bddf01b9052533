import type { ReactNode } from 'react';
import { ActionButton, ButtonLink, Card, type FormAction } from '@/components/ui';
import type { PartnerHome } from '@/lib/workflows/todos/partner-home';

/** What a partner's user sees first, until they put it away. */
export function Welcome({ home, dismiss }: { home: PartnerHome; dismiss: FormAction }): ReactNode {
  const { hostName, todos, isSelfBilled, billsUs } = home;
  const steps = [
    [
      'Answer their bills',
      `${hostName} bills you when your subscribers use its network. Accept each bill, or reject what is wrong.`,
    ],
    ...(billsUs
      ? [
          isSelfBilled
            ? ['Look over your bills', `${hostName} writes your bills and invoices for you. Accept or dispute each.`]
            : [
                'Send your bills',
                'When their subscribers use your network, send a spreadsheet of the sessions: daily, or once a month.',
              ],
        ]
      : []),
    ['Settle the month', 'After each month you get a statement. Invoices follow, and one of you pays the difference.'],
  ];
  const first = todos.find(({ href }) => /^\/portal\/(agreement|files)/.test(href)) ??
    todos[0] ?? { title: 'Check your company’s details', href: '/portal/company' };
  return (
    <Card title="Welcome" description="All that you need here is a browser and a spreadsheet.">
      <ol className="grid gap-4 text-[13px]/5 md:grid-cols-3">
        {steps.map(([title, text], place) => (
          <li key={title} className="flex gap-3">
            <span className="grid size-7 shrink-0 place-items-center rounded-full bg-subtle text-xs font-semibold">
              {place + 1}
            </span>
            <div>
              <div className="font-medium">{title}</div>
              <div className="text-muted">{text}</div>
            </div>
          </li>
        ))}
      </ol>
      <div className="mt-4 flex flex-wrap gap-2">
        <ButtonLink variant="primary" href={first.href} className="h-auto min-h-8 shrink py-1 whitespace-normal">
          Start here: {first.title}
        </ButtonLink>
        <ActionButton variant="ghost" action={dismiss}>
          Hide this
        </ActionButton>
      </div>
    </Card>
  );
}
