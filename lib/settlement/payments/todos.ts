import { FINANCE, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { entryList } from './list-entries';
import { isRequester, listWriteOffs } from './write-off';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!FINANCE.includes(ctx.actor.role)) return [];
  const [counts, writeOffs] = await Promise.all([entryList(ctx).countEach('view'), listWriteOffs(ctx)]);
  const todos = writeOffs
    .filter((writeOff) => !isRequester(ctx, writeOff))
    .map(({ invoiceId, reason }): Todo => ({
      title: 'Decide on a write-off',
      detail: reason,
      href: `/invoices/${invoiceId}`,
      tone: 'normal',
    }));
  if (counts.review > 0) {
    const title = counts.review === 1 ? 'Match a bank entry' : `Match ${counts.review} bank entries`;
    todos.push({ title, href: '/payments?view=review', tone: 'normal' });
  }
  return todos;
}
