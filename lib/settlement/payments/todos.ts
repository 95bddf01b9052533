import { FINANCE, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { dayOf } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { entryList } from './list-entries';
import { proposePayments } from './propose-payments';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!FINANCE.includes(ctx.actor.role)) return [];
  const [counts, proposals] = await Promise.all([entryList(ctx).countEach('view'), proposePayments(ctx)]);
  const ready = proposals.filter(({ obstacle }) => !obstacle);
  const todos: Todo[] = [];
  if (ready.length > 0) {
    const [due] = ready.map(({ dueDate }) => dueDate).sort();
    todos.push({
      title: ready.length === 1 ? `Pay ${ready[0].name}` : `Make ${ready.length} payments to partners`,
      detail: `Due on ${dateName(due)}`,
      href: '/payments/outgoing',
      tone: due <= dayOf(ctx.now()) ? 'urgent' : 'normal',
    });
  }
  if (counts.review > 0) {
    const title = counts.review === 1 ? 'Match a bank entry' : `Match ${counts.review} bank entries`;
    todos.push({ title, href: '/payments?view=review', tone: 'normal' });
  }
  return todos;
}
