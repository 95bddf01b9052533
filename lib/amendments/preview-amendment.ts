import { inArray } from 'drizzle-orm';
import { repricedFiles } from '@/db/schema/agreements';
import { getAgreement } from '@/lib/agreements/get-agreement';
import { fixedFiles } from '@/lib/agreements/seal-version';
import type { Context } from '@/lib/auth/actor';
import { differenceLines, type DifferenceLine, type FileDifference } from './difference-lines';
import { repriceFile } from './reprice-file';

export interface AmendmentPreview {
  /** Files from the version's first day on whose figures stand. */
  files: number;
  /** Of those, the ones whose sessions are in an archive and so cannot be re-priced. */
  archived: number;
  lines: DifferenceLine[];
}

/** The adjustments that signing the unsigned version would post. It runs the code that posts them. */
export async function previewAmendment(ctx: Context, agreementId: number): Promise<AmendmentPreview> {
  const { pending, partners, versions, self } = await getAgreement(ctx, agreementId);
  if (!pending || versions.length === 1) return { files: 0, archived: 0, lines: [] };
  const files = await fixedFiles(ctx.db, partners, pending.effectiveFrom);
  const earlier = await ctx.db.select().from(repricedFiles).where(inArray(repricedFiles.partner, partners));
  const differences: FileDifference[] = [];
  for (const file of files.filter(({ archived }) => !archived)) {
    const posted = earlier.find(({ fileId }) => fileId === file.id);
    const visited = file.direction === 'inbound' ? self : file.partner;
    const late = [...(posted?.versionIds ?? []), pending.id];
    differences.push({ file, posted, repricing: await repriceFile(ctx.db, file, visited, versions, late) });
  }
  return { files: files.length, archived: files.length - differences.length, lines: differenceLines(differences) };
}
