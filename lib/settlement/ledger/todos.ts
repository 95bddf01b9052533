import { readSetting, writeSetting } from '@/db/settings';
import { ADMINS, FINANCE, requireRole, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { findDrifts } from './drifts';

// Looking through every partner's ledger is too slow for the home page, so a daily job notes where to look.

const KEY = 'ledger.drifting';
const MOST_SHOWN = 5;

export async function noteDrifts(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const drifts = await ctx.db.transaction((tx) => findDrifts(tx), { isolationLevel: 'repeatable read' });
  await writeSetting(ctx.db, KEY, [...new Set(drifts.map(({ partner }) => partner))]);
}

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!FINANCE.includes(ctx.actor.role)) return [];
  const todos: Todo[] = [];
  for (const partner of await readSetting<string[]>(ctx.db, KEY, [])) {
    const [drift] = await findDrifts(ctx.db, partner);
    const title = `Correct the account of ${partner}`;
    if (drift)
      todos.push({ title, detail: `${drift.problem}.`, href: `/payments/accounts/${partner}`, tone: 'normal' });
    if (todos.length === MOST_SHOWN) break;
  }
  return todos;
}
