import { inArray } from 'drizzle-orm';
import { repricedFiles } from '@/db/schema/agreements';
import { fixedFiles } from '@/lib/contracts/agreements/billed-days';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { getOwnCopy } from '@/lib/contracts/agreements/partner-agreement';
import type { Context } from '@/lib/core/auth/actor';
import { dayOf, periodOf } from '@/lib/core/time/calendar';
import { differenceLines, type DifferenceLine, type FileDifference } from './difference-lines';
import { monthlyDifferences } from './monthly-differences';
import { repriceFile } from './reprice-file';

export interface AmendmentPreview {
  /** Files from the version's first day on whose figures stand. */
  files: number;
  /** Of those, the ones whose sessions are in an archive and so cannot be re-priced. */
  archived: number;
  lines: DifferenceLine[];
  /** How the monthly terms follow, which closing or a correction posts. */
  monthly: DifferenceLine[];
}

/** The adjustments that signing the unsigned version would post. It runs the code that posts them. */
export async function previewAmendment(ctx: Context, agreementId: number): Promise<AmendmentPreview> {
  const view = await getOwnCopy(ctx, agreementId);
  const { pending, partners, versions, self } = view;
  if (!pending || versions.length === 1) return { files: 0, archived: 0, lines: [], monthly: [] };
  const files = await fixedFiles(ctx.db, partners, pending.effectiveFrom);
  const earlier = await ctx.db.select().from(repricedFiles).where(inArray(repricedFiles.partner, partners));
  const differences: FileDifference[] = [];
  for (const file of files.filter(({ archived }) => !archived)) {
    const posted = earlier.find(({ fileId }) => fileId === file.id);

    const late = { versionIds: [...(posted?.versionIds ?? []), pending.id], wrongPegs: posted?.wrongPegs ?? [] };
    differences.push({ file, posted, repricing: await repriceFile(ctx.db, file, self, versions, late) });
  }
  const lines = differenceLines(differences);

  const monthly: DifferenceLine[] = [];
  const isBackdated = pending.effectiveFrom < dayOf(ctx.now());
  if (isBackdated) {
    const only = partners.length === 1 ? partners[0] : undefined;
    const [signed, amended] = [await loadContracts(ctx.db, only), await loadContracts(ctx.db, only, pending.id)];
    for (const partner of partners) {
      const [before, after] = [signed.get(partner), amended.get(partner)];
      const from = periodOf(pending.effectiveFrom);
      if (before && after) monthly.push(...(await monthlyDifferences(ctx, { before, after, from, repricing: lines })));
    }
  }
  return { files: files.length, archived: files.length - differences.length, lines, monthly };
}
