import { listTodos as agreements } from '@/lib/contracts/agreements/todos';
import { listTodos as ledger } from '@/lib/settlement/ledger/todos';
import { listTodos as orders } from '@/lib/settlement/orders/todos';
import { listTodos as alerts } from '@/lib/usage/alerts/todos';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { listTodos as disputes } from '@/lib/clearing/disputes/todos';
import { listTodos as imports } from '@/lib/workflows/importing/todos';
import { listTodos as deals } from '@/lib/settlement/deals/todos';
import { listTodos as reports } from '@/lib/settlement/reports/todos';
import { listTodos as rounds } from '@/lib/workflows/pricing/todos';
import { listTodos as invoices } from '@/lib/settlement/invoices/todos';
import type { Todo } from '@/lib/core/notifications/todo';
import { listTodos as payments } from '@/lib/settlement/payments/todos';
import { listTodos as rates } from '@/lib/contracts/rates/todos';
import { listTodos as settlement } from '@/lib/workflows/closing/todos';
import { listTodos as files } from '@/lib/clearing/review/todos';

const AREAS = [
  agreements,
  deals,
  rates,
  files,
  disputes,
  settlement,
  invoices,
  orders,
  payments,
  ledger,
  imports,
  alerts,
  // These have weeks, so the day's work comes first.
  rounds,
  reports,
];
const ORDER: Todo['tone'][] = ['urgent', 'normal', 'info'];

/** What waits for this user, the most pressing first. Each area decides what a role has to do. */
export async function gatherTodos(ctx: Context, ofHigherLayers: typeof AREAS = []): Promise<Todo[]> {
  requireRole(ctx.actor, STAFF);
  const lists = await Promise.all([...ofHigherLayers, ...AREAS].map((listTodos) => listTodos(ctx)));
  return lists.flat().sort((a, b) => ORDER.indexOf(a.tone) - ORDER.indexOf(b.tone));
}
