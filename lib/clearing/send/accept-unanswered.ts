import { and, eq, inArray, isNull, lte, ne, not, or, type SQL } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { clearingFiles, differences, type ClearingFile } from '@/db/schema/clearing';
import { updateFile } from '@/lib/clearing/files/files';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { applyAnswer } from '@/lib/clearing/receive/apply-answer';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { log } from '@/lib/core/jobs/log';
import { notify } from '@/lib/core/notifications/notify';
import { counted } from '@/lib/core/text/wording';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { releaseDraft } from './release-answer';

const { acceptedOn, answerState, consent, status, replacedBy, archived } = clearingFiles;

const isOverdue = (today: Day): SQL | undefined =>
  and(
    lte(acceptedOn, today),
    // The partner cannot be silent about a bill of its own that we have not shown it.
    or(
      and(inArray(answerState, ['draft', 'awaited']), isNull(consent)),
      and(eq(consent, 'awaited'), eq(answerState, 'released')),
    ),
    and(eq(status, 'taken'), isNull(replacedBy), not(archived)),
  );

/** Accepts the bills, of either side, that have been unanswered for as long as the agreement allows. Gives our answers. */
export async function acceptUnanswered(ctx: Context): Promise<ClearingFile[]> {
  requireRole(ctx.actor, MANAGERS);
  const overdue = isOverdue(dayOf(ctx.now()));
  const due = await ctx.db.select().from(clearingFiles).where(overdue).orderBy(clearingFiles.id);
  if (due.length > 0) await refreshBooks(ctx);
  const answers: ClearingFile[] = [];
  for (const { id, partner } of due) {
    await inTransaction(ctx, async (tx) => {
      await lockPartners(tx.db, [partner]);
      const [file] = await tx.db
        .select()
        .from(clearingFiles)
        .where(and(overdue, eq(clearingFiles.id, id)));
      if (file) answers.push(...(await accept(tx, file)));
    }).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      log.warn({ fileId: id, cause: error.message }, 'An unanswered bill could not be accepted');
    });
  }
  return answers;
}

async function accept(tx: TxContext, file: ClearingFile): Promise<ClearingFile[]> {
  const { id, name, partner } = file;

  const summary = `${name} was not answered in time, and counts as accepted since ${dateName(file.acceptedOn!)}.`;
  await recordAudit(tx, { action: 'answer.deem', summary, partner, subject: `file:${id}` });
  await updateFile(tx.db, id, { deemed: true, consent: file.consent && 'accepted' });
  if (file.flow === 'sent') await applyAnswer(tx, file, [], false);
  if (file.answerState !== 'draft') return [];

  if (file.rejectedSessions > 0) {
    // Silence cannot make one session owed twice.
    const where = ne(differences.code, 'DUPLICATE_SESSION');
    await overrideVerdicts(tx, { fileId: id, where, verdict: 'accept', reason: 'Not answered in time.' });
    const detail = `Our draft rejected ${counted(file.rejectedSessions, 'session')}. They can still be disputed.`;
    await notify(tx, { roles: MANAGERS, title: summary, detail, href: `/files/${id}` });
  }
  const answer = await releaseDraft(tx, id);
  return answer ? [answer] : [];
}
