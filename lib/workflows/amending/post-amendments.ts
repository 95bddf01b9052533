import { and, eq, sql } from 'drizzle-orm';
import { lockPartners, lockSessions } from '@/db/locks';
import { repricedFiles, type AgreementVersion, type RepricedFile } from '@/db/schema/agreements';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { lateUsage } from '@/db/schema/sessions';
import { reviewPostedUsage } from '@/lib/clearing/files/posted-usage';
import { dropIdleMarks, RESTS_ON_VERDICTS } from '@/lib/clearing/judge/proposed-late-usage';
import { usePeg } from '@/lib/contracts/rates/peg';
import { groupBy } from '@/lib/core/lists/group-by';
import { monthName } from '@/lib/core/time/names';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { signedOf } from '@/lib/contracts/agreements/seal-version';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { fromMicros } from '@/lib/core/money/micros';
import { postAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { differenceLines, type FileDifference } from './difference-lines';
import { correctedPrices, repriceFile } from './reprice-file';

// It changes when a file gets another late version, is replaced, or has a dispute opened or resolved.
const fingerprint = sql<string>`concat_ws(' ', ${repricedFiles.versionIds}, ${clearingFiles.replacedBy},
  ${clearingFiles.owedSessions}, ${clearingFiles.owedCharges}, ${clearingFiles.disputedSessions})`;
const outOfDate = sql`${repricedFiles.fingerprint} <> ${fingerprint} and not ${clearingFiles.archived}`;

/**
 * Posts what backdated versions and corrected rates change in files that were already billed or answered. Each file
 * remembers what was posted for it and only the rest is posted, so this may run any number of times. Returns the
 * number of adjustments.
 */
export async function postAmendments(ctx: Context): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  const partners = await ctx.db
    .select({ partner: repricedFiles.partner })
    .from(repricedFiles)
    .innerJoin(clearingFiles, eq(clearingFiles.id, repricedFiles.fileId))
    .where(outOfDate)
    .union(ctx.db.select({ partner: lateUsage.partner }).from(lateUsage).where(eq(lateUsage.status, 'proposed')));
  let posted = 0;
  for (const { partner } of partners) posted += await inTransaction(ctx, (tx) => postForPartner(tx, partner));
  return posted;
}

async function postForPartner(tx: TxContext, partner: string): Promise<number> {
  await lockSessions(tx.db, 'read');
  await lockPartners(tx.db, [partner]);
  const rows = await tx.db
    .select({ posted: repricedFiles, file: clearingFiles, fingerprint })
    .from(repricedFiles)
    .innerJoin(clearingFiles, eq(clearingFiles.id, repricedFiles.fileId))
    .where(and(eq(repricedFiles.partner, partner), outOfDate))
    .orderBy(repricedFiles.versionIds, repricedFiles.fileId);
  const agreements = await listAgreements(tx, { partner });

  const differences: (FileDifference & Cause)[] = [];
  for (const { posted, file, fingerprint } of rows) {
    const prices = await correctedPrices(tx.db, file, posted.wrongPegs);
    // Without a rate there is no difference to tell. The next rate that comes starts this again.
    if (prices.some(({ peg }) => !peg)) continue;
    for (const { pegQuery } of prices) await usePeg(tx.db, pegQuery);
    const { versions, ...cause } = causeOf(posted, file, agreements);
    const repricing = await repriceFile(tx.db, file, agreements[0].self, versions, posted);
    differences.push({ file, repricing, posted, ...cause });
    await tx.db
      .update(repricedFiles)
      .set({ fingerprint, charge: fromMicros(repricing.charge, 0), tax: fromMicros(repricing.tax, 0) })
      .where(eq(repricedFiles.fileId, file.id));
    await reviewPostedUsage(tx.db, file.id);
  }

  let count = 0;
  for (const alike of groupBy(differences, ({ reason }) => reason).values()) {
    const [{ origin, reason }] = alike;
    for (const { sessions: _, ...line } of differenceLines(alike)) {
      await postAdjustment(tx, { ...line, kind: 'amendment', origin, reason });
      count++;
    }
  }
  await dropIdleMarks(tx.db, [partner], RESTS_ON_VERDICTS);
  return count;
}

interface Cause {
  origin: string;
  reason: string;
}

type Agreements = Awaited<ReturnType<typeof listAgreements>>;

/** With the versions that price the file, in the order of their signing. */
function causeOf(
  { versionIds, wrongPegs }: RepricedFile,
  file: ClearingFile,
  agreements: Agreements,
): Cause & { versions: AgreementVersion[] } {
  const rate = wrongPegs[0] && `${file.currency}/${wrongPegs[0].quote} rate for ${monthName(file.period!)}`;
  for (const { reference, versions } of agreements) {
    const late = versions.find(({ id }) => id === versionIds.at(-1));
    if (!late) continue;
    const reason = `Version ${late.number} of ${reference}, backdated to ${late.effectiveFrom}`;
    const both = rate ? `${reason}, at the corrected ${rate}` : reason;
    return { origin: `amendment:${late.id}`, reason: both, versions: signedOf(versions) };
  }
  const signed = agreements.map(({ versions }) => signedOf(versions)).filter(([first]) => first);
  signed.sort(([a], [b]) => a.effectiveFrom.localeCompare(b.effectiveFrom));
  return { origin: `rate:${file.period}`, reason: `The corrected ${rate}`, versions: signed.flat() };
}
