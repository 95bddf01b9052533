import { and, eq, sql } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { repricedFiles } from '@/db/schema/agreements';
import { clearingFiles } from '@/db/schema/clearing';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { signedOf } from '@/lib/contracts/agreements/seal-version';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { fromMicros } from '@/lib/core/money/micros';
import { postAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { differenceLines, type FileDifference } from './difference-lines';
import { repriceFile } from './reprice-file';

// It changes when a file gets another late version, is replaced, or has a dispute opened or resolved.
const fingerprint = sql<string>`concat_ws(' ', ${repricedFiles.versionIds}, ${clearingFiles.replacedBy},
  ${clearingFiles.owedSessions}, ${clearingFiles.owedCharges}, ${clearingFiles.disputedSessions})`;
const outOfDate = sql`${repricedFiles.fingerprint} <> ${fingerprint} and not ${clearingFiles.archived}`;

/**
 * Posts what backdated versions change in files that were already billed or answered. Each file remembers what was
 * posted for it and only the rest is posted, so this may run any number of times. Returns the number of adjustments.
 */
export async function postAmendments(ctx: Context): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  const partners = await ctx.db
    .selectDistinct({ partner: repricedFiles.partner })
    .from(repricedFiles)
    .innerJoin(clearingFiles, eq(clearingFiles.id, repricedFiles.fileId))
    .where(outOfDate);
  let posted = 0;
  for (const { partner } of partners) posted += await inTransaction(ctx, (tx) => postForPartner(tx, partner));
  return posted;
}

async function postForPartner(tx: TxContext, partner: string): Promise<number> {
  await lockPartners(tx.db, [partner]);
  const rows = await tx.db
    .select({ posted: repricedFiles, file: clearingFiles, fingerprint })
    .from(repricedFiles)
    .innerJoin(clearingFiles, eq(clearingFiles.id, repricedFiles.fileId))
    .where(and(eq(repricedFiles.partner, partner), outOfDate));

  let count = 0;
  for (const agreement of await listAgreements(tx, { partner })) {
    const versions = signedOf(agreement.versions);
    for (const version of versions) {
      const differences: FileDifference[] = [];
      for (const { posted, file, fingerprint } of rows.filter((row) => row.posted.versionIds.at(-1) === version.id)) {
        const visited = file.direction === 'inbound' ? agreement.self : partner;
        const repricing = await repriceFile(tx.db, file, visited, versions, posted.versionIds);
        differences.push({ file, repricing, posted });
        await tx.db
          .update(repricedFiles)
          .set({ fingerprint, charge: fromMicros(repricing.charge, 0), tax: fromMicros(repricing.tax, 0) })
          .where(eq(repricedFiles.fileId, file.id));
      }
      for (const { direction, period, currency, charge, tax } of differenceLines(differences)) {
        const reason = `Version ${version.number} of ${agreement.reference}, backdated to ${version.effectiveFrom}`;
        const origin = `amendment:${version.id}`;
        await postAdjustment(tx, {
          partner,
          direction,
          kind: 'amendment',
          period,
          currency,
          charge,
          tax,
          origin,
          reason,
        });
        count++;
      }
    }
  }
  return count;
}
