import { and, eq, gt, inArray, isNull, or } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { clearingFiles, differences, type ClearingFile } from '@/db/schema/clearing';
import { disputeCases, type DisputeCase } from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { notify } from '@/lib/core/notifications/notify';
import { periodOf } from '@/lib/core/time/calendar';
import { groupByCause, type CauseGroup } from '@/lib/clearing/causes/group-by-cause';
import { causeForPartner } from '@/lib/clearing/visibility/partner-view';
import { logEvent } from './case-log';
import { nextDueDay } from './policy';
import { followEngine, storeTally, tallySessions } from './refresh-case';
import { billingSide, casePath, disputesPath } from './sides';
import { caseMoney, caseNumber, countSessions } from './wording';

type FileFields = Pick<
  DisputeCase,
  'partner' | 'direction' | 'fileId' | 'subject' | 'period' | 'currency' | 'decimalPlaces'
>;

export function caseFieldsOf(file: ClearingFile): FileFields {
  return {
    partner: file.partner,
    direction: file.direction,
    fileId: file.id,
    subject: file.name,
    period: file.period ?? periodOf(file.createdAt),
    currency: file.currency ?? 'XDR',
    decimalPlaces: file.decimalPlaces ?? 2,
  };
}

/** Both sides know its verdicts, and they are about money. */
export function isAnswered(file: ClearingFile): boolean {
  return file.role === 'bill' && !file.isTest && (file.answerState === 'released' || file.answerState === 'answered');
}

/**
 * Brings a bill's cases up to date: one for each cause among its disputed sessions, and none left open without any.
 * Running it again changes nothing. Returns the cases that it opened.
 */
export async function syncCases(ctx: Context, fileId: number): Promise<DisputeCase[]> {
  requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    const load = async (): Promise<ClearingFile | undefined> =>
      (await tx.db.select().from(clearingFiles).where(eq(clearingFiles.id, fileId)))[0];
    const partner = (await load())?.partner;
    if (!partner) return [];
    await lockPartners(tx.db, [partner]);
    const file = await load();
    if (!file || file.archived) return [];
    const existing = await tx.db.select().from(disputeCases).where(eq(disputeCases.fileId, fileId));
    const opened = isAnswered(file) ? await gatherLooseSessions(tx, file, existing) : [];
    for (const dispute of existing) await followEngine(tx, dispute);
    await announceOpened(tx, file, opened);
    return opened;
  });
}

/** For callers that run no worker. */
export async function syncAllCases(ctx: Context): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const withOpenCase = ctx.db
    .select({ id: disputeCases.fileId })
    .from(disputeCases)
    .where(eq(disputeCases.status, 'open'));
  const files = await ctx.db
    .select({ id: clearingFiles.id })
    .from(clearingFiles)
    .where(or(gt(clearingFiles.disputedSessions, 0), inArray(clearingFiles.id, withOpenCase)))
    .orderBy(clearingFiles.id);
  for (const { id } of files) await syncCases(ctx, id);
}

async function gatherLooseSessions(tx: TxContext, file: ClearingFile, existing: DisputeCase[]): Promise<DisputeCase[]> {
  const loose = and(eq(differences.fileId, file.id), eq(differences.outcome, 'open'), isNull(differences.caseId));
  if (!(await anyRow(tx, loose))) return [];
  const opened: DisputeCase[] = [];
  for (const group of await groupByCause(tx.db, file.id)) {
    const rows = and(loose, group.where);
    if (!(await anyRow(tx, rows))) continue;
    const known = existing.find(({ cause, status }) => cause === group.key && status === 'open');
    const dispute = known ?? (await insertCase(tx, file, group));
    await tx.db.update(differences).set({ caseId: dispute.id }).where(rows);
    if (known) continue;
    const stored = await storeTally(tx, dispute, await tallySessions(tx, dispute.id));
    const summary = `Opened for ${countSessions(stored.sessions)} rejected in ${file.name}, billed at ${caseMoney(stored, stored.amount)}`;
    await logEvent(tx, stored.id, { kind: 'opened', summary });
    await recordAudit(tx, {
      action: 'dispute.open',
      summary: `${caseNumber(stored.id)}: ${summary}`,
      partner: file.partner,
      subject: `dispute:${stored.id}`,
    });
    opened.push(stored);
  }
  return opened;
}

async function anyRow(tx: TxContext, where: ReturnType<typeof and>): Promise<boolean> {
  const rows = await tx.db.select({ id: differences.recordNumber }).from(differences).where(where).limit(1);
  return rows.length > 0;
}

async function insertCase(tx: TxContext, file: ClearingFile, group: CauseGroup): Promise<DisputeCase> {
  const shared = causeForPartner(group);
  const [dispute] = await tx.db
    .insert(disputeCases)
    .values({
      ...caseFieldsOf(file),
      cause: group.key,
      title: group.title,
      explanation: group.sentence,
      publicTitle: shared.title,
      publicExplanation: shared.sentence,
      turn: billingSide(file),
      dueOn: await nextDueDay(tx),
      openedAt: tx.now(),
    })
    .returning();
  return dispute;
}

/** One notice for the file, however many causes it has. */
async function announceOpened(tx: TxContext, file: ClearingFile, opened: DisputeCase[]): Promise<void> {
  if (opened.length === 0) return;
  const single = opened.length === 1;
  for (const side of ['us', 'partner'] as const) {
    await notify(tx, {
      ...(side === 'us' ? { roles: MANAGERS } : { partner: file.partner }),
      title: `${single ? 'A dispute' : `${opened.length} disputes`} opened on ${file.name}`,
      detail: opened.map((dispute) => (side === 'us' ? dispute.title : dispute.publicTitle)).join('; '),
      href: single ? casePath(side, opened[0].id) : `${disputesPath(side)}?file=${file.id}`,
    });
  }
}
