import { and, count, eq } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { listTodos as agreementTodos } from '@/lib/contracts/agreements/todos';
import { listTodos as alertTodos } from '@/lib/usage/alerts/todos';
import { requireRole, type Context } from '@/lib/core/auth/actor';
import { caseList, type CaseSummary } from '@/lib/clearing/disputes/list-cases';
import { listTodos as disputeTodos } from '@/lib/clearing/disputes/todos';
import { listTodos as invoiceTodos } from '@/lib/settlement/invoices/todos';
import { notificationList, type ListedNotification } from '@/lib/core/notifications/list-notifications';
import type { ListPage } from '@/lib/core/lists/definition';
import type { Todo } from '@/lib/core/notifications/todo';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import type { Position } from '@/lib/settlement/books/position';
import { positions } from '@/lib/settlement/books/positions';
import { fromPartnersSide } from '@/lib/settlement/books/sides';
import { periodOf, type Period } from '@/lib/core/time/calendar';

export interface PartnerHome {
  ownName: string;
  hostName: string;
  period: Period;
  /** From the partner's side. */
  positions: Position[];
  todos: Todo[];
  disputes: ListPage<CaseSummary>;
  notifications: ListedNotification[];
}

const SHOWN = 5;

async function unansweredFiles(ctx: Context): Promise<Todo[]> {
  const { partner, answerState, role } = clearingFiles;
  const [{ files }] = await ctx.db
    .select({ files: count() })
    .from(clearingFiles)
    .where(and(eq(partner, ctx.actor.partner ?? ''), eq(answerState, 'awaited'), eq(role, 'bill')));
  if (files === 0) return [];
  const title = files === 1 ? 'Answer a daily bill' : `Answer ${files} daily bills`;
  return [
    {
      title,
      detail: 'Download, check, and upload your acknowledgement or rejects',
      href: '/portal/files?state=awaited',
      tone: 'normal',
    },
  ];
}

export async function partnerHome(ctx: Context): Promise<PartnerHome> {
  requireRole(ctx.actor, ['partner']);
  const period = periodOf(ctx.now());
  const [directory, ours, disputes, notifications, ...todos] = await Promise.all([
    loadDirectory(ctx.db),
    positions(ctx, { period }),
    caseList(ctx).page({}, SHOWN),
    notificationList(ctx).rows({}, SHOWN),
    ...[agreementTodos, disputeTodos, invoiceTodos, unansweredFiles, alertTodos].map((list) => list(ctx)),
  ]);
  return {
    ownName: nameOf(directory, ctx.actor.partner ?? ''),
    hostName: directory.self.name,
    positions: ours.map(fromPartnersSide),
    todos: todos.flat().sort((a, b) => Number(b.tone === 'urgent') - Number(a.tone === 'urgent')),
    ...{ period, disputes, notifications },
  };
}
