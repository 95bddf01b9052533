import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { counted } from '@/lib/core/text/wording';
import { listRounds } from './follow-round';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!MANAGERS.includes(ctx.actor.role)) return [];
  return (await listRounds(ctx, { openOnly: true })).flatMap(({ id, name, lines }): Todo[] => {
    const due = lines.filter(({ state }) => state === 'due').length;
    const title = `Remind ${counted(due, 'partner')} of a price round`;
    return due > 0 ? [{ title, detail: `${name}.`, href: `/prices/rounds/${id}`, tone: 'normal' }] : [];
  });
}
