import { eq, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { NotFound } from '@/lib/core/errors/refusal';
import { causeOfDifference } from '@/lib/clearing/files/look-ups';
import { refreshAnalysis, type Analysis } from '@/lib/clearing/files/stored-analysis';
import type { CauseSum } from './cause';
import { findCauses } from './find-causes';
import { NEEDS_A_CAUSE } from './read-rejects';

export type { CauseKind, CauseSum } from './cause';

export interface CauseGroup extends CauseSum {
  /** Picks the group's rows among the file's `differences`. */
  where: SQL;
}

export const CAUSES: Analysis<CauseSum[]> = {
  topic: 'causes',
  dependsOn: async (db, file) => [
    file.byCode,
    file.peggedRate,
    file.byCode.length > 0 && (await findContract(db, file.partner)),
  ],
  compute: findCauses,
};

/** The rejected sessions of a bill, sent or received, by their cause: the largest stake first. */
export async function groupByCause(db: Db, fileId: number): Promise<CauseGroup[]> {
  const [file] = await db.select().from(clearingFiles).where(eq(clearingFiles.id, fileId));
  if (!file) throw new NotFound('There is no such file.');
  const sums = await refreshAnalysis(db, CAUSES, file);
  return sums.map((sum) => ({ ...sum, where: hasCause(sum.key) }));
}

/** A group's key is its reject code, a colon, and its cause. */
export function hasCause(key: string, keyOfRow: SQL = causeOfDifference()): SQL {
  const [code, cause] = key.split(':');
  return cause === 'unexplained'
    ? sql`(${differences.code} = ${code} and ${NEEDS_A_CAUSE} and ${keyOfRow} is null)`
    : sql`(${differences.code} = ${code} and ${keyOfRow} = ${key})`;
}
