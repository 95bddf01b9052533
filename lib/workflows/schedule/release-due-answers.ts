import { and, eq, lte } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { lockPartners, lockSessions } from '@/db/locks';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { PartnerAutomation } from '@/db/schema/operations';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { releaseDraft } from '@/lib/clearing/send/release-answer';
import { inTransaction, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { add, compare, isZero } from '@/lib/core/money/decimal';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';
import { findAccountingGap } from './accounting-gaps';
import { HOUR_MS } from './deadlines';

export async function partnersWithDrafts(db: Db): Promise<Set<string>> {
  const rows = await db
    .selectDistinct({ partner: clearingFiles.partner })
    .from(clearingFiles)
    .where(eq(clearingFiles.answerState, 'draft'));
  return new Set(rows.map(({ partner }) => partner));
}

/** Releases the drafts whose hold is over, and returns an alert for each that a manager must look at. */
export async function releaseDueAnswers(ctx: Context, settings: PartnerAutomation): Promise<NewAlert[]> {
  const isDue = and(
    eq(clearingFiles.partner, settings.partner),
    eq(clearingFiles.answerState, 'draft'),
    lte(clearingFiles.recordedAt, new Date(ctx.now().getTime() - settings.holdHours * HOUR_MS)),
  );
  const due = await ctx.db.select().from(clearingFiles).where(isDue).orderBy(clearingFiles.id);
  if (due.length > 0) await refreshBooks(ctx);
  const held: NewAlert[] = [];
  for (const { id, name, partner } of due) {
    const reason = await inTransaction(ctx, async (tx) => {
      // Under the locks, the verdicts that we weigh are the ones that go out.
      await lockSessions(tx.db, 'write');
      await lockPartners(tx.db, [partner]);
      const [file] = await tx.db
        .select()
        .from(clearingFiles)
        .where(and(isDue, eq(clearingFiles.id, id)));
      if (!file) return undefined;
      return (await reasonToHold(tx, file, settings)) ?? void (await releaseDraft(tx, id));
    }).catch((error: unknown) => {
      if (error instanceof Refusal) return error.message;
      throw error;
    });
    if (!reason) continue;
    held.push({
      key: `answer-held ${id}`,
      kind: 'answer-held',
      urgent: false,
      partner,
      title: `The answer to ${name} was not released`,
      detail: reason,
      href: `/files/${id}`,
    });
  }
  return held;
}

async function reasonToHold(
  tx: TxContext,
  file: ClearingFile,
  settings: PartnerAutomation,
): Promise<string | undefined> {
  if (file.status === 'waiting') return `It waits for ${file.waitingFor}`;
  const gap = await findAccountingGap(tx.db, file);
  if (gap) return `Our own accounting for ${gap} seems to be missing. The answer goes out once that arrives.`;
  const rejectsWhole = file.status === 'rejected' || (file.role === 'summary' && file.fileErrors.length > 0);
  const rejected = rejectsWhole ? add(file.charges, file.taxes) : file.rejectedAmount;
  const isClean = file.status === 'taken' && file.rejectedSessions === 0 && isZero(rejected);
  if (isClean || compare(rejected, settings.releaseBelow) < 0) return undefined;
  const amount = `${rejected} ${file.currency ?? ''}`.trim();
  return `It rejects ${amount}, and only less than ${settings.releaseBelow} is rejected without a manager.`;
}
