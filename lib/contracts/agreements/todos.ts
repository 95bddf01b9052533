import type { NetworkChange } from '@/db/schema/partners';
import { describeNetworkChange, listPendingNetworkChanges } from '@/lib/contracts/partners/own-company';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { listPendingBankChanges } from '@/lib/contracts/partners/bank-changes';
import { dateName } from '@/lib/core/time/names';
import { awaitedOf, type AgreementCopy } from './terms/agreement-copy';
import type { Deadline } from './terms/deadline';
import { listAgreements, type AgreementView } from './get-agreement';
import { listPartnerAgreements, type PartnerAgreement } from './partner-agreement';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const filter = { mayNeedAction: true };
  if (ctx.actor.role === 'partner') return (await listPartnerAgreements(ctx, filter)).flatMap(partnerTodos);
  const managed = MANAGERS.includes(ctx.actor.role) ? await listAgreements(ctx, filter) : [];
  const proposed = MANAGERS.includes(ctx.actor.role) ? await listPendingNetworkChanges(ctx) : [];
  return [...managed.flatMap(managerTodos), ...(await bankTodos(ctx)), ...proposed.map(networkTodo)];
}

export function describeDeadline({ kind, day }: Deadline, reference: string): string {
  if (kind === 'notice') return `Notice on ${reference} must be given by ${dateName(day)}`;
  return `${reference} ${kind === 'expired' ? 'expired' : 'expires'} after ${dateName(day)}`;
}

function deadlineTodos({ deadline, reference }: AgreementCopy, href: string): Todo[] {
  if (!deadline) return [];
  const detail = deadline.resumesOn ? `The next version starts only on ${dateName(deadline.resumesOn)}.` : undefined;
  return [
    { title: describeDeadline(deadline, reference), detail, href, tone: deadline.daysLeft <= 14 ? 'urgent' : 'normal' },
  ];
}

function partnerTodos(view: PartnerAgreement): Todo[] {
  const href = `/portal/agreement?id=${view.id}`;
  const todos = deadlineTodos(view, href);
  if (awaitedOf(view).length > 0)
    todos.push({
      title: `Answer the proposed version ${view.pending?.number} of ${view.reference}`,
      href,
      tone: 'normal',
    });
  return todos;
}

function managerTodos(view: AgreementView): Todo[] {
  const href = `/agreements/${view.id}`;
  const todos = deadlineTodos(view, href);
  const last = view.responses.at(-1);
  if (view.pending?.state === 'draft' && last?.kind === 'changes' && last.versionId === view.pending.id) {
    const title = `${view.names[last.partner]} asks for changes to ${view.reference}`;
    todos.push({ title, detail: last.note?.slice(0, 200), href, tone: 'normal' });
  }
  if (view.status === 'signed' && !view.terminatedFrom)
    todos.push({ title: `${view.reference} is signed: start testing`, href, tone: 'info' });
  return todos;
}

async function bankTodos(ctx: Context): Promise<Todo[]> {
  const changes = await listPendingBankChanges(ctx);
  return changes
    .filter((change) => change.requestedBy !== ctx.actor.userId)
    .map(({ partner, requestedByName }) => ({
      title: `Check the new bank account of ${partner}`,
      detail: `${requestedByName} entered it, and it needs a second person.`,
      href: `/partners/${partner}`,
      tone: 'normal',
    }));
}

function networkTodo(change: NetworkChange): Todo {
  const { partner } = change;
  const detail = describeNetworkChange(change).slice(0, 200);
  return {
    title: `${partner} proposes a change to its realms or NAS`,
    detail,
    href: `/partners/${partner}`,
    tone: 'normal',
  };
}
