import { eq } from 'drizzle-orm';
import { disputeCases, disputeEvents, type DisputeCase, type Side } from '@/db/schema/disputes';
import { MANAGERS, type TxContext } from '@/lib/core/auth/actor';
import { notify } from '@/lib/core/notifications/notify';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { nextDueDay } from './policy';
import { casePath } from './sides';
import { caseNumber } from './wording';

type NewEvent = Omit<typeof disputeEvents.$inferInsert, 'caseId' | 'at'>;

export async function logEvent(tx: TxContext, caseId: number, event: NewEvent): Promise<void> {
  await tx.db.insert(disputeEvents).values({ ...event, caseId, at: tx.now() });
}

/** Tells one side what the other did, as "<the other operator> <deed>". */
export async function tellSide(tx: TxContext, dispute: DisputeCase, side: Side, deed: string): Promise<void> {
  const { self, operators } = await loadDirectory(tx.db);
  const other = side === 'us' ? (operators.get(dispute.partner)?.name ?? dispute.partner) : self.name;
  await announce(tx, dispute, side, `${other} ${deed}`);
}

export async function announce(tx: TxContext, dispute: DisputeCase, side: Side, title: string): Promise<void> {
  await notify(tx, {
    ...(side === 'us' ? { roles: MANAGERS } : { partner: dispute.partner }),
    title,
    detail: `${caseNumber(dispute.id)}: ${side === 'us' ? dispute.title : dispute.publicTitle} (${dispute.subject})`,
    href: casePath(side, dispute.id),
  });
}

export async function passTurn(tx: TxContext, dispute: DisputeCase, turn: Side): Promise<void> {
  await tx.db
    .update(disputeCases)
    .set({ turn, dueOn: await nextDueDay(tx) })
    .where(eq(disputeCases.id, dispute.id));
}
