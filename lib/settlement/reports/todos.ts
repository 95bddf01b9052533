import type { Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { monthName } from '@/lib/core/time/names';
import { listReportMails } from './mail-reports';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  return (await listReportMails(ctx)).flatMap(({ userId, failure, nextPeriod }): Todo[] =>
    failure && userId === ctx.actor.userId
      ? [
          {
            title: `The report for ${monthName(nextPeriod)} was not mailed`,
            detail: failure,
            href: '/reports#mails',
            tone: 'normal',
          },
        ]
      : [],
  );
}
