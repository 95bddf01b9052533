import { FINANCE, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { dayOf } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { isToAnswer, listDetailRequests } from './detail-requests';
import { caseList } from './list-cases';
import { NEGOTIATORS } from './make-move';
import { casePath, disputesPath, sideOf } from './cases/sides';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const side = sideOf(ctx.actor);
  const cases = caseList(ctx);
  const [[first], counts] = await Promise.all([cases.rows({ view: 'yours' }, 1), cases.countEach('view')]);
  const todos: Todo[] = [];
  if (first && NEGOTIATORS.includes(ctx.actor.role)) {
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
  return [...todos, ...(await detailTodos(ctx))];
}

async function detailTodos(ctx: Context): Promise<Todo[]> {
  const waiting = (await listDetailRequests(ctx)).filter((request) => isToAnswer(ctx.actor, request));
  if (waiting.length === 0) return [];
  const [{ otherName, file, dueOn }] = waiting;
  const [single, overdue] = [waiting.length === 1, dueOn < dayOf(ctx.now())];
  return [
    {
      title: single ? 'Reply to a request for detail' : `Reply to ${waiting.length} requests for detail`,
      detail: `${single ? `${otherName} asks about ${file.name}. It` : 'The oldest'} ${overdue ? 'was' : 'is'} due on ${dateName(dueOn)}`,
      href: disputesPath(sideOf(ctx.actor)),
      tone: overdue ? 'urgent' : 'normal',
    },
  ];
}
