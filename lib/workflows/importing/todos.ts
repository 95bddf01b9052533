import { STAFF, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { countImports } from './list-imports';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const asking = STAFF.includes(ctx.actor.role) ? (await countImports(ctx)).asking : 0;
  if (asking === 0) return [];
  const title = asking === 1 ? 'Say how to read an uploaded file' : `Say how to read ${asking} uploaded files`;
  return [{ title, detail: 'Nothing in it counts until then.', href: '/upload?show=asking', tone: 'normal' }];
}
