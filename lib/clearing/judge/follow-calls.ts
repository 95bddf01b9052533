import { and, eq, gt, isNull, not, or, sql } from 'drizzle-orm';
import { changedRows, type Tx } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { eachOf, integerArray } from '@/db/sql-lists';
import { fromOwnSession } from '@/lib/clearing/files/billed-rows';
import { HAS_FINDINGS, refreshFileSums } from '@/lib/clearing/files/file-sums';
import { priceListOf } from '@/lib/clearing/files/files';
import { notePlans } from '@/lib/clearing/files/plan-sums';
import { loadPricing } from '@/lib/usage/rating/pricing';
import { followBillings } from './follow-billings';
import { judgeCalls, linkAndJudgeCalls } from './judge-calls';
import { linkCalls } from './link-calls';
import type { Judgement } from './verdict-rows';

// Findings are our own notes, so they follow our accounting also after a bill of calls has been answered.

const files = clearingFiles;

/** Accounting that comes later than this does not reopen a file that was taken without any. */
const LOOK_BACK_DAYS = 92;

const CAN_CHANGE = and(
  eq(files.byCall, true),
  eq(files.flow, 'received'),
  eq(files.role, 'bill'),
  eq(files.status, 'taken'),
  gt(files.sessions, 0),
  isNull(files.replacedBy),
  not(files.archived),
  not(files.erased),
);

const AWAITS_ACCOUNTING = sql`(not ${files.usageChecked} and (${files.answerState} = 'draft'
  or ${files.day} >= (select max(day) from accounting_days) - ${LOOK_BACK_DAYS}::int) and exists (select from accounting_days))`;

/** Those with bills of calls that came before we had any accounting. */
export async function partnersAwaitingAccounting(tx: Tx): Promise<string[]> {
  const found = await tx
    .selectDistinct({ partner: files.partner })
    .from(files)
    .where(and(CAN_CHANGE, AWAITS_ACCOUNTING));
  return found.map(({ partner }) => partner);
}

/**
 * After those sessions of ours have changed; without `ids`, after too many have, and the drafts have been judged
 * again. The transaction holds the partner's lock.
 */
export async function followCalls(tx: Tx, partner: string, ids: string[] | undefined): Promise<void> {
  const ofPartner = and(CAN_CHANGE, eq(files.partner, partner));
  const isDraft = eq(files.answerState, 'draft');
  const linksToThem = sql`select l.* from ${eachOf(ids ?? [])} own (id), lateral (select * from call_links where multi_session_id = own.id offset 0) l`;
  const mayLackLinks = ids ? or(isDraft, HAS_FINDINGS)! : and(not(isDraft), HAS_FINDINGS)!;
  if ((await tx.select({ id: files.id }).from(files).where(ofPartner).limit(1)).length === 0) return;
  const found = await tx
    .select({ file: files, mayLackLinks: sql<boolean>`${mayLackLinks}` })
    .from(files)
    .where(
      and(ofPartner, or(AWAITS_ACCOUNTING, mayLackLinks, sql`${files.id} in (select file_id from (${linksToThem}) l)`)),
    )
    .orderBy(files.id);
  if (found.length === 0) return;

  const pricing = await loadPricing(tx, partner);
  const toFollow = new Set<number>();
  for (const { file, mayLackLinks } of found) {
    let judgement: Judgement;
    if (ids && file.usageChecked) {
      const linked = async (): Promise<number[]> =>
        (
          await tx.execute<{ record: number }>(
            sql`select record_number as record from (${linksToThem}) l where file_id = ${file.id}`,
          )
        ).map(({ record }) => record);
      const before = await linked();
      const gone = await changedRows(
        tx,
        sql`delete from call_links l where file_id = ${file.id} and record_number = any(${integerArray(before)})
          and not exists (select ${fromOwnSession(sql`l.multi_session_id`, file)})`,
      );
      if (mayLackLinks || gone > 0) await linkCalls(tx, file, ids);
      const records = [...new Set([...before, ...(await linked())])];
      if (records.length === 0) continue;
      judgement = await judgeCalls(tx, pricing, file, records);
    } else judgement = await linkAndJudgeCalls(tx, pricing, file);

    const prices = await priceListOf(pricing, file);
    if (prices.hasPlans && file.answerState === 'draft') await notePlans(tx, file, prices);
    await refreshFileSums(tx, file.id);
    if (judgement.twinFiles.size > 0) for (const id of [file.id, ...judgement.twinFiles]) toFollow.add(id);
  }
  await followBillings(tx, toFollow);
}
