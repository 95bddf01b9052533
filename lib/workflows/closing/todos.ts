import { and, lt, notInArray, sql } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { countProposed } from '@/lib/clearing/judge/proposed-late-usage';
import { FINANCE, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { addMonths, dayOf, firstDay, periodOf, type Period } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { BILLS, COUNTS } from '@/lib/settlement/books/file-sums';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { counted } from '@/lib/core/text/wording';

/** The months that have ended, have traffic and are still open, oldest first. */
export async function monthsToClose(ctx: Context): Promise<Period[]> {
  if (!STAFF.includes(ctx.actor.role)) return [];
  const closed = [...(await loadClosedPeriods(ctx.db))];
  const rows = await ctx.db
    .selectDistinct({ period: sql<Period>`${clearingFiles.period}` })
    .from(clearingFiles)
    .where(and(BILLS, COUNTS, lt(clearingFiles.period, periodOf(ctx.now())), notInArray(clearingFiles.period, closed)))
    .orderBy(clearingFiles.period);
  return rows.map((row) => row.period);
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
