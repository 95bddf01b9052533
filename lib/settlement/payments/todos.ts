import { bankEntries } from '@/db/schema/payments';
import { FINANCE, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { entryList } from './list-entries';
import { isRequester, listWriteOffs } from './write-off';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!FINANCE.includes(ctx.actor.role)) return [];
  const [unmatched, writeOffs] = await Promise.all([
    ctx.db.$count(bankEntries, entryList(ctx).matching({ view: 'review' })),
    listWriteOffs(ctx),
  ]);
  const todos = writeOffs
    .filter((writeOff) => !isRequester(ctx, writeOff))
    .map(({ invoiceId, reason }): Todo => ({
      title: 'Decide on a write-off',
      detail: reason,
      href: `/invoices/${invoiceId}`,
      tone: 'normal',
    }));
  if (unmatched > 0) {
    const title = unmatched === 1 ? 'Match a bank entry' : `Match ${unmatched} bank entries`;
    todos.push({ title, href: '/payments?view=review', tone: 'normal' });
  }
  return todos;
}
