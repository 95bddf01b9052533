import { FINANCE, type Context } from '@/lib/auth/actor';
import type { Todo } from '@/lib/notifications/todo';
import { dateName } from '@/lib/time/names';
import { listCases } from './list-cases';
import { NEGOTIATORS } from './make-move';
import { casePath, disputesPath, sideOf } from './sides';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const side = sideOf(ctx.actor);
  const { cases, counts } = await listCases(ctx, { view: 'yours' }, 1);
  const todos: Todo[] = [];
  if (counts.yours > 0 && NEGOTIATORS.includes(ctx.actor.role)) {
    const [first] = cases;
    const single = counts.yours === 1;
    todos.push({
      title: single ? 'Answer a dispute' : `Answer ${counts.yours} disputes`,
      detail: `${single ? 'It' : 'The oldest'} ${first.overdue ? 'was' : 'is'} due on ${dateName(first.dueOn)}`,
      href: single ? casePath(side, first.id) : `${disputesPath(side)}?view=yours`,
      tone: first.overdue ? 'urgent' : 'normal',
    });
  }
  if (counts.finance > 0 && FINANCE.includes(ctx.actor.role)) {
    todos.push({
      title: counts.finance === 1 ? 'Decide on a concession' : `Decide on ${counts.finance} concessions`,
      detail: 'Above the limit that managers may concede by themselves',
      href: '/disputes?view=finance',
      tone: 'normal',
    });
  }
  return todos;
}
