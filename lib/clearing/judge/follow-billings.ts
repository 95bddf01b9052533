import { and, eq, gt, or, sql, type SQL } from 'drizzle-orm';
import { changedRows, type Tx } from '@/db/client';
import { clearingFiles as files, type ClearingFile } from '@/db/schema/clearing';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { loadFile } from '@/lib/clearing/files/files';
import { isBilledAgain, TWIN_COUNTS, TWIN_IS_DISPUTED, twinsOf } from '@/lib/clearing/files/twins';

/**
 * Brings these files' disputed sessions in line with the other billings of them. One that is owed elsewhere is
 * corrected, and in dispute again should that stop; a revision withdraws what it leaves out.
 */
export async function followBillings(tx: Tx, fileIds: Iterable<number>): Promise<void> {
  for (const id of new Set(fileIds)) {
    const file = await loadFile(tx, id);
    if (file.archived) continue;
    // The partner sees an answered file's outcomes, so they must not move with a draft.
    const owed = file.answerState === 'draft' ? TWIN_COUNTS : sql`${TWIN_COUNTS} and tf.answer_state <> 'draft'`;
    const outcome = sql`case when ${isCorrectedBy(owed, file)}
      then 'corrected' else ${otherwise(file)} end`;
    const count = await changedRows(
      tx,
      sql`update differences d set outcome = ${outcome}, revised_by = ${file.replacedBy}
       where file_id = ${id} and outcome in ('open', 'corrected', 'replaced') and outcome <> ${outcome}`,
    );
    if (file.answerState === 'released') await sumCorrecting(tx, file);
    if (count + (await carryResolved(tx, file)) === 0 && file.replacedBy === null) continue;
    await refreshFileSums(tx, id);
    await announceOutcomes(tx, file);
  }
}

/** Once its answer is released, a file corrects what it bills again, and other drafts no longer correct it. */
export async function followRelease(tx: Tx, file: ClearingFile): Promise<void> {
  const others = await tx
    .select({ id: files.id })
    .from(files)
    .where(
      and(
        eq(files.partner, file.partner),
        eq(files.flow, 'received'),
        or(gt(files.correctingSessions, 0), eq(files.replacedBy, file.id)),
      ),
    );
  const isCorrected = file.byCode.some(({ outcome }) => outcome === 'corrected');
  await followBillings(tx, [...others.map(({ id }) => id), ...(isCorrected ? [file.id] : [])]);
}

function isCorrectedBy(twin: SQL, file: ClearingFile): SQL {
  return sql`d.code <> 'DUPLICATE_SESSION' and exists (select from ${twinsOf('d', file)} where ${twin} offset 0)`;
}

/** What is still in dispute although it is owed elsewhere is so by a draft. Our live position leaves it out. */
async function sumCorrecting(tx: Tx, file: ClearingFile): Promise<void> {
  await tx.execute(sql`update clearing_files set (correcting_sessions, correcting_amount) = (
       select count(*), coalesce(sum(charge + tax), 0) from differences d
       where file_id = ${file.id} and outcome = 'open' and ${isCorrectedBy(TWIN_COUNTS, file)})
     where id = ${file.id}`);
}

/** A dispute that ends while a second billing awaits its answer keeps its outcome, whatever that answer says. */
async function carryResolved(tx: Tx, file: ClearingFile): Promise<number> {
  if (!file.byCode.some(({ outcome }) => outcome === 'awaited')) return 0;
  return changedRows(
    tx,
    sql`update differences d set outcome = 'carried', detail = 'Its dispute was resolved before this file was answered.'
     where file_id = ${file.id} and outcome = 'awaited' and (
       select bool_or(${TWIN_COUNTS}) or not coalesce(bool_or(${TWIN_IS_DISPUTED}), false) from ${twinsOf('d', file)})`,
  );
}

function otherwise(file: ClearingFile): SQL {
  if (file.replacedBy === null) return sql`'open'`;
  return sql`case when d.code = 'DUPLICATE_SESSION' then 'withdrawn'
    when d.outcome = 'open' and ${file.flow === 'sent' ? isBilledAgain('d', file) : sql`false`} then 'open'
    when exists (select from ${twinsOf('d', file)} where tf.id = ${file.replacedBy} offset 0) then 'replaced'
    else 'withdrawn' end`;
}

/** Disputes may have cases to open or close, and a backdated amendment may come to another amount. */
export async function announceOutcomes(tx: Tx, file: ClearingFile): Promise<void> {
  if (file.role !== 'bill' || file.isTest || file.answerState === 'draft') return;
  await enqueue(tx, 'answer-settled', { fileId: file.id });
  await enqueue(tx, 'post-amendments', {}, { key: 'post-amendments' });
}
