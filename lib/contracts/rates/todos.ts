import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import type { Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { listPegs } from './list-pegs';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (ctx.actor.role === 'partner') return [];
  const contracts = await loadContracts(ctx.db);
  const todos: Todo[] = [];
  for (const offset of [-1, 0, 1]) {
    const period = addMonths(periodOf(ctx.now()), offset);
    const missing = (await listPegs(ctx, period, contracts)).filter((peg) => peg.state === 'missing');
    if (missing.length === 0) continue;
    todos.push({
      title: `Exchange rates are missing for ${monthName(period)}`,
      detail: missing.map(({ base, quote }) => `${base}/${quote}`).join(', '),
      href: `/rates?period=${period}`,
      tone: offset === 1 ? 'normal' : 'urgent',
    });
  }
  return todos;
}
