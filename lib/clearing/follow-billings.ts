import { rawSql, type Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { enqueue } from '@/lib/jobs/enqueue';
import { refreshFileSums } from './file-sums';
import { loadFile } from './files';
import { isBilledAgain, TWIN_COUNTS, TWIN_IS_DISPUTED, twinsOf } from './twins';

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
    if (count + (await carryResolved(tx, file)) === 0 && file.replacedBy === null) continue;
    await refreshFileSums(tx, id);
    await announceOutcomes(tx, file);
  }
}

/** A dispute that ends while a second billing awaits its answer keeps its outcome, whatever that answer says. */
async function carryResolved(tx: Db, file: ClearingFile): Promise<number> {
  if (!file.byCode.some(({ outcome }) => outcome === 'awaited')) return 0;
  const { count } = await rawSql(tx).unsafe(
    `update differences d set outcome = 'carried', detail = 'Its dispute was resolved before this file was answered.'
     where file_id = ${file.id} and outcome = 'awaited' and (
       select bool_or(${TWIN_COUNTS}) or not coalesce(bool_or(${TWIN_IS_DISPUTED}), false) from ${twinsOf('d', file)})`,
  );
  return count;
}

function otherwise(file: ClearingFile): string {
  if (file.replacedBy === null) return `'open'`;
  return `case when d.code = 'DUPLICATE_SESSION' then 'withdrawn'
    when d.outcome = 'open' and ${file.flow === 'sent' && isBilledAgain('d', file)} then 'open'
    when exists (select from ${twinsOf('d', file)} where tf.id = ${file.replacedBy} offset 0) then 'replaced'
    else 'withdrawn' end`;
}

/** Disputes may have cases to open or close, and a backdated amendment may come to another amount. */
export async function announceOutcomes(tx: Db, file: ClearingFile): Promise<void> {
  if (file.kind !== 'X5' || file.isTest || file.answerState === 'draft') return;
  await enqueue(tx, 'answer-settled', { fileId: file.id });
  await enqueue(tx, 'post-amendments', {}, { key: 'post-amendments' });
}
