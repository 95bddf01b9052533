import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { isFindingCode } from '@/lib/clearing/files/calls';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { bridgeOf, type Bridge } from './bridge';
import { CAUSES, type CauseSum } from '@/lib/clearing/causes/group-by-cause';
import { isWorthOrdering, ORDERS } from './difference-orders';
import { causesForPartner } from '@/lib/clearing/visibility/partner-view';
import { readAnalysis, refreshAnalysis, type Analysis } from '@/lib/clearing/files/stored-analysis';
import { canHaveUnbilled, UNBILLED, usageCovered, type Unbilled } from './unbilled';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';

/** Up to this many sessions, the work takes less time than a job would need to start. */
export const SMALL_FILE = 2000;

export interface Diff {
  bridge: Bridge;
  causes: CauseSum[];
  /** For staff, on a received bill of calls: the causes of what stays owed although we hold it to be wrong. */
  findings: CauseSum[];
  /** For staff, on a received file. */
  unbilled?: Unbilled;
  /** A job is bringing the causes or the unbilled sessions up to date; these are the last that it found. */
  analysing: boolean;
}

export async function readDiff(ctx: Context, fileId: number): Promise<Diff> {
  const seen = await getFile(ctx, fileId);
  const bridge = bridgeOf(seen);
  if (!seen.showsVerdicts || seen.role !== 'bill') return { bridge, causes: [], findings: [], analysing: false };

  // The stored analysis is one for all readers, so it is made from the whole file.
  const isPartner = ctx.actor.role === 'partner';
  const file = isPartner ? await getFile({ ...ctx, actor: systemActor('Diff') }, fileId) : seen;
  const causes = file.byCode.length > 0 ? await latest(ctx.db, CAUSES, file, file.sessions) : undefined;
  const unbilled = !isPartner && canHaveUnbilled(file) ? await latestUnbilled(ctx.db, file) : undefined;
  const analysing = causes?.fresh === false || unbilled?.fresh === false;
  if (analysing || (isWorthOrdering(file) && !(await readAnalysis(ctx.db, ORDERS, file)).fresh))
    await enqueue(ctx.db, 'analyse-file', { fileId }, { key: `analyse-file:${fileId}`, queue: 'analyse-file' });
  const isOfFindings = ({ code }: CauseSum): boolean => file.byCall && file.flow === 'received' && isFindingCode(code);
  const found = causes?.result?.filter((cause) => !isOfFindings(cause)) ?? [];
  const findings = (!isPartner && causes?.result?.filter(isOfFindings)) || [];
  return {
    bridge,
    findings,
    causes: isPartner ? causesForPartner(found) : found,
    unbilled: unbilled?.result,
    analysing,
  };
}

type Latest<Result> = { result: Result | undefined; fresh: boolean };

async function latest<Result>(
  db: Db,
  analysis: Analysis<Result>,
  file: VisibleFile,
  size: number,
): Promise<Latest<Result>> {
  const stored = await readAnalysis(db, analysis, file);
  if (stored.fresh || file.archived) return { result: stored.result, fresh: true };
  return size > SMALL_FILE ? stored : { result: await refreshAnalysis(db, analysis, file), fresh: true };
}

async function latestUnbilled(db: Db, file: VisibleFile): Promise<Latest<Unbilled>> {
  const ours = (await usageCovered(db, file)).reduce((total, day) => total + day.sessions, 0);
  return latest(db, UNBILLED, file, ours);
}

export async function analyseFile(db: Db, file: ClearingFile): Promise<void> {
  if (file.archived) return;
  if (isWorthOrdering(file)) await refreshAnalysis(db, ORDERS, file);
  await refreshAnalysis(db, CAUSES, file);
  if (canHaveUnbilled(file)) await refreshAnalysis(db, UNBILLED, file);
}
