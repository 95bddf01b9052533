import { and, eq } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { lockAnalysis } from '@/db/locks';
import type { ClearingFile } from '@/db/schema/clearing';
import { fileAnalyses } from '@/db/schema/analyses';
import { sha256 } from '@/lib/core/text/digests';

/** Something costly to work out about a file, which is therefore kept until what it depends on changes. */
export interface Analysis<Result> {
  topic: (typeof fileAnalyses.$inferSelect)['topic'];
  /** Cheap to read, and different whenever the result could be. */
  dependsOn: (db: Db, file: ClearingFile) => Promise<unknown>;
  compute: (tx: Tx, file: ClearingFile) => Promise<Result>;
}

export interface Stored<Result> {
  result: Result | undefined;
  fresh: boolean;
  fingerprint: string;
}

export async function readAnalysis<Result>(
  db: Db,
  analysis: Analysis<Result>,
  file: ClearingFile,
): Promise<Stored<Result>> {
  const fingerprint = sha256(JSON.stringify(await analysis.dependsOn(db, file)));
  const [row] = await db
    .select()
    .from(fileAnalyses)
    .where(and(eq(fileAnalyses.fileId, file.id), eq(fileAnalyses.topic, analysis.topic)));
  // An archived file has no sessions to look at, so its last result stands.
  const fresh = row !== undefined && (file.archived || row.fingerprint === fingerprint);
  return { result: row?.result as Result | undefined, fresh, fingerprint };
}

/**
 * It does not lock the partner, so it holds up no import. The fingerprint is taken first: a change that
 * commits meanwhile leaves the result stale, never wrongly fresh.
 */
export async function refreshAnalysis<Result>(db: Db, analysis: Analysis<Result>, file: ClearingFile): Promise<Result> {
  return db.transaction(async (tx) => {
    await lockAnalysis(tx, file.id);
    const { result: stored, fresh, fingerprint } = await readAnalysis(tx, analysis, file);
    if (fresh) return stored as Result;
    const result = await analysis.compute(tx, file);
    await tx
      .insert(fileAnalyses)
      .values({ fileId: file.id, topic: analysis.topic, fingerprint, result })
      .onConflictDoUpdate({ target: [fileAnalyses.fileId, fileAnalyses.topic], set: { fingerprint, result } });
    return result;
  });
}
