import { rawSql, type Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { enqueue } from '@/lib/jobs/enqueue';
import { refreshFileSums } from './file-sums';
import { loadFile } from './files';
import { TWIN_COUNTS, twinsOf } from './twins';

/**
 * Brings these files' disputed sessions in line with the other billings of them. One that is owed elsewhere is
 * corrected, and in dispute again should that stop; a revision withdraws what it leaves out.
 */
export async function followBillings(tx: Db, fileIds: Iterable<number>): Promise<void> {
  for (const id of new Set(fileIds)) {
    const file = await loadFile(tx, id);
    if (file.archived) continue;
    const outcome = `case when d.code <> 'DUPLICATE_SESSION' and exists (select from ${twinsOf('d', file)} where ${TWIN_COUNTS} offset 0)
      then 'corrected' else ${otherwise(file)} end`;
    const { count } = await rawSql(tx).unsafe(
      `update differences d set outcome = ${outcome}
       where file_id = ${id} and outcome in ('open', 'corrected', 'replaced') and outcome <> ${outcome}`,
    );
    if (count > 0 || file.replacedBy !== null) await refreshFileSums(tx, id);
    if (count > 0 || file.replacedBy !== null) await announceOutcomes(tx, file);
  }
}

function otherwise(file: ClearingFile): string {
  if (file.replacedBy === null) return `'open'`;
  return `case when d.code <> 'DUPLICATE_SESSION' and exists (select from ${twinsOf('d', file)} where tf.id = ${file.replacedBy} offset 0)
    then 'replaced' else 'withdrawn' end`;
}

/** Disputes may have cases to open or close, and a backdated amendment may come to another amount. */
export async function announceOutcomes(tx: Db, file: ClearingFile): Promise<void> {
  if (file.kind !== 'X5' || file.isTest || file.answerState === 'draft') return;
  await enqueue(tx, 'answer-settled', { fileId: file.id });
  await enqueue(tx, 'post-amendments', {}, { key: 'post-amendments' });
}
