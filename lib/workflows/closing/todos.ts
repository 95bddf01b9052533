import { countProposed } from '@/lib/clearing/judge/proposed-late-usage';
import { FINANCE, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { counted } from '@/lib/core/text/wording';
import { addMonths, dayOf, firstDay, periodOf, type Period } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { openMonthsBefore } from '@/lib/settlement/books/file-sums';

/** The months that have ended, have traffic and are still open, oldest first. */
export async function monthsToClose(ctx: Context): Promise<Period[]> {
  if (!STAFF.includes(ctx.actor.role)) return [];
  return openMonthsBefore(ctx.db, periodOf(ctx.now()));
}

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const late = FINANCE.includes(ctx.actor.role) ? await countProposed(ctx.db) : 0;
  const lateTodo: Todo = {
    title: `Decide on ${counted(late, 'session')} that changed after billing`,
    href: '/close#late-usage',
    tone: 'normal',
  };
  const closings = (await monthsToClose(ctx)).map((period): Todo => {
    const due = firstDay(addMonths(period, 1)).replace(/01$/, '03');
    return {
      title: `Close ${monthName(period)}`,
      detail: `Its X4 files are due by 12:00 GMT on ${dateName(due)}.`,
      href: `/close?period=${period}`,
      tone: dayOf(ctx.now()) >= due ? 'urgent' : 'normal',
    };
  });
  return late ? [...closings, lateTodo] : closings;
}
