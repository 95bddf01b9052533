import { FINANCE, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { dayOf } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { proposePayments } from './propose-payments';
import { findStaleOrders } from './stale-orders';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!FINANCE.includes(ctx.actor.role)) return [];
  const [proposals, [stale]] = await Promise.all([proposePayments(ctx), findStaleOrders(ctx.db)]);
  const ready = proposals.filter(({ obstacle }) => !obstacle);
  const href = '/payments/outgoing';
  const todos: Todo[] = [];
  if (stale) todos.push({ title: 'A payment file is no longer right', detail: stale.problem, href, tone: 'urgent' });
  if (ready.length > 0) {
    const [due] = ready.map(({ dueDate }) => dueDate).sort();
    todos.push({
      title: ready.length === 1 ? `Pay ${ready[0].name}` : `Make ${ready.length} payments to partners`,
      detail: `Due on ${dateName(due)}`,
      href,
      tone: due <= dayOf(ctx.now()) ? 'urgent' : 'normal',
    });
  }
  return todos;
}
