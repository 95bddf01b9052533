import { and, count, eq, isNull, min, or } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { listMemberTodos } from '@/lib/contracts/agreements/deals/member-deal';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { readsTables, termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { listTodos as agreementTodos } from '@/lib/contracts/agreements/todos';
import { isWelcomed } from '@/lib/core/auth/users/partner-users';
import { dateName } from '@/lib/core/time/names';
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
import { addDays, dayOf, periodOf, type Period } from '@/lib/core/time/calendar';
import { countImports } from '@/lib/workflows/importing/list-imports';

export interface PartnerHome {
  ownName: string;
  hostName: string;
  period: Period;
  /** From the partner's side. */
  positions: Position[];
  todos: Todo[];
  /** Until the user has put the welcome away. */
  isNew: boolean;
  /** We make its bills. */
  isSelfBilled: boolean;
  /** Our subscribers may use its network. */
  billsUs: boolean;
  usesTables: boolean;
  disputes: ListPage<CaseSummary>;
  notifications: ListedNotification[];
}

const SHOWN = 5;

async function unansweredFiles(ctx: Context): Promise<Todo[]> {
  const { partner, answerState, consent, replacedBy, acceptedOn } = clearingFiles;
  const isWaiting = and(
    or(eq(answerState, 'awaited'), and(eq(consent, 'awaited'), eq(answerState, 'released'))),
    isNull(replacedBy),
  );
  const [{ files, first, firstLapse }] = await ctx.db
    .select({ files: count(), first: min(clearingFiles.id), firstLapse: min(acceptedOn) })
    .from(clearingFiles)
    .where(and(eq(partner, ctx.actor.partner ?? ''), isWaiting));
  if (files === 0) return [];
  const lapse = firstLapse
    ? ` Unanswered, ${files === 1 ? 'it' : 'the first'} counts as accepted on ${dateName(firstLapse)}.`
    : '';
  return [
    {
      title: files === 1 ? 'Answer a bill' : `Answer ${files} bills`,
      detail: `Accept what is right, and reject what is not.${lapse}`,
      href: files === 1 ? `/portal/files/${first}` : '/portal/files?state=awaited',
      tone: firstLapse && firstLapse <= addDays(dayOf(ctx.now()), 2) ? 'urgent' : 'normal',
    },
  ];
}

async function unfinishedUploads(ctx: Context): Promise<Todo[]> {
  const { asking } = await countImports(ctx);
  const title = `Finish ${asking === 1 ? 'an upload' : `${asking} uploads`}`;
  return asking > 0
    ? [{ title, detail: 'Nothing in it counts until then.', href: '/portal/upload?show=asking', tone: 'normal' }]
    : [];
}

export async function partnerHome(ctx: Context): Promise<PartnerHome> {
  requireRole(ctx.actor, ['partner']);
  const period = periodOf(ctx.now());
  const contract = await findContract(ctx.db, ctx.actor.partner ?? '');
  const network = termsInForce(contract, 'outbound', dayOf(ctx.now()))?.outbound;
  const [welcomed, directory, ours, disputes, notifications, ...todos] = await Promise.all([
    isWelcomed(ctx),
    loadDirectory(ctx.db),
    positions(ctx, { period }),
    caseList(ctx).page({}, SHOWN),
    notificationList(ctx).rows({}, SHOWN),
    ...[
      agreementTodos,
      listMemberTodos,
      unansweredFiles,
      disputeTodos,
      invoiceTodos,
      unfinishedUploads,
      alertTodos,
    ].map((list) => list(ctx)),
  ]);
  return {
    ownName: nameOf(directory, ctx.actor.partner ?? ''),
    hostName: directory.self.name,
    usesTables: readsTables(contract, 'inbound', dayOf(ctx.now())),
    ...{ isNew: !welcomed, isSelfBilled: network?.selfBilling ?? false, billsUs: network !== undefined },
    positions: ours.map(fromPartnersSide),
    todos: todos.flat().sort((a, b) => Number(b.tone === 'urgent') - Number(a.tone === 'urgent')),
    ...{ period, disputes, notifications },
  };
}
