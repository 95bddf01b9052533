// A partner's answer to a bill of ours, while it is still the partner's alone. Only its own users get past these.
import { inArray, sql } from 'drizzle-orm';
import type { ClearingFile } from '@/db/schema/clearing';
import { recordChecks, type RecordCheck } from '@/db/schema/partner-verdicts';
import { integerArray } from '@/db/sql-lists';
import { lockFile } from '@/lib/clearing/files/files';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { ADMINS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import type { Decimal } from '@/lib/core/money/decimal';
import { dateName } from '@/lib/core/time/names';

export interface DraftAnswer {
  rejects: number;
  /** Of the rejected sessions, with tax. */
  billed: Decimal;
  expected: Decimal;
  /** Sessions that are listed as differing, whether or not they are rejected. */
  listed: number;
  check: RecordCheck | undefined;
  /** Sending quotes it, and is refused if the draft has changed. */
  fingerprint: string;
}

/** A bill or summary of ours that the actor's company is to answer. */
export async function getFileToAnswer(ctx: Context, fileId: number): Promise<VisibleFile> {
  requireRole(ctx.actor, ['partner']);
  const file = await getFile(ctx, fileId);
  if (file.flow !== 'sent' || (file.role !== 'bill' && file.role !== 'summary'))
    throw new Refusal(`${file.name} is not a bill to you.`);
  return file;
}

export const awaitsAnswer = ({ answerState, replacedBy, archived }: ClearingFile): boolean =>
  answerState === 'awaited' && replacedBy === null && !archived;

export async function lockFileToAnswer(tx: TxContext, fileId: number): Promise<ClearingFile> {
  const file = await lockFile(tx.db, (await getFileToAnswer(tx, fileId)).id);
  if (awaitsAnswer(file)) return file;
  if (file.replacedBy !== null) throw new Refusal(`${file.name} has been replaced by a later file.`);
  const state = file.deemed ? `has counted as accepted since ${dateName(file.acceptedOn!)}` : 'has had its answer';
  throw new Refusal(`${file.name} ${state}. To contest it, open a dispute.`);
}

/** By file. The caller has checked that the files are the actor's. */
export async function loadDraftAnswers(ctx: Context, fileIds: number[]): Promise<Map<number, DraftAnswer>> {
  requireRole(ctx.actor, ['partner']);
  const [sums, checks] = await Promise.all([
    ctx.db.execute<Omit<DraftAnswer, 'check' | 'fingerprint'> & { id: number; digest: string | null }>(sql`
      select id, count(*) filter (where rejects)::int as rejects, count(record_number)::int as listed,
        coalesce(sum(billed) filter (where rejects), 0) as billed, coalesce(sum(expected) filter (where rejects), 0) as expected,
        sum(hashtextextended(concat(code, expected, detail, home_session), record_number)) filter (where rejects) as digest
      from unnest(${integerArray(fileIds)}) id left join partner_verdicts on file_id = id group by id`),
    ctx.db.select().from(recordChecks).where(inArray(recordChecks.fileId, fileIds)),
  ]);
  const checkOf = new Map(checks.map((check) => [check.fileId, check]));
  return new Map(
    sums.map(({ id, digest, ...draft }) => [
      id,
      { ...draft, check: checkOf.get(id), fingerprint: fingerprintOf([id, digest]) },
    ]),
  );
}

export async function getDraftAnswer(ctx: Context, fileId: number): Promise<DraftAnswer> {
  const { id } = await getFileToAnswer(ctx, fileId);
  return (await loadDraftAnswers(ctx, [id])).get(id)!;
}

/** Takes away the partners' records whose time is up. A reject by hand stays, without its record. */
export async function deleteExpiredChecks(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  await ctx.db.execute(sql`
    with gone as (delete from record_checks where expires_at <= ${ctx.now().toISOString()} returning file_id),
    found as (delete from partner_verdicts where file_id in (select file_id from gone) and not (manual and rejects))
    update partner_verdicts set home_session = null, sureness = null, cause = null
    where file_id in (select file_id from gone) and manual and rejects`);
}
