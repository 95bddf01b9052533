import { eq, sql, type SQL } from 'drizzle-orm';
import { rowLayout } from '@/db/bulk/row-layout';
import { optional, pick } from '@/db/bulk/selection';
import { deriveRows } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { planSessions, planSums } from '@/db/schema/commercial';
import { FACT_KEYS, underFactsOf } from '@/lib/usage/rating/choose-plan';
import type { PriceList } from '@/lib/usage/rating/pricing';
import { b, joinOwnSession, ownIdOf, s } from './billed-rows';

// Which plan each billed session falls under, and what is owed by plan, so that invoices and reports read no session.

const SELECTION = {
  billed: pick(b, ['recordNumber', 'startTime', 'upload', 'download', 'charge', ...FACT_KEYS]),
  own: optional(pick(s, ['startTime', ...FACT_KEYS])),
};

/** For the whole bill, or for `rows` of it. A bill of ours says what chose the plan; for a partner's, our record decides. */
export async function notePlans(
  tx: Tx,
  file: ClearingFile,
  prices: PriceList,
  rows: SQL = sql`(select * from billed_sessions where file_id = ${file.id})`,
): Promise<void> {
  if (file.isTest) return;
  await tx.execute(
    sql`delete from plan_sessions where file_id = ${file.id} and record_number = any(array(select record_number from ${rows} b))`,
  );
  const from = sql`from ${rows} b ${joinOwnSession(file.flow === 'sent' ? sql`null` : ownIdOf('b', file), file)} where b.event is null`;
  const into = rowLayout(planSessions, ['fileId', 'recordNumber', 'bytes', 'plan', 'charge']);
  await deriveRows(tx, { selection: SELECTION, from, into }, ({ billed, own = billed }) => {
    const facts = file.byCall ? underFactsOf(billed, own) : own;
    const plan = prices.at(facts.startTime)?.rater?.planOf(facts);
    const { recordNumber, upload, download, charge } = billed;
    return plan && { fileId: file.id, recordNumber, bytes: upload + download, plan: plan.name, charge };
  });
}

export async function refreshPlanSums(tx: Tx, file: ClearingFile): Promise<void> {
  await tx.delete(planSums).where(eq(planSums.fileId, file.id));
  if (file.owedSessions === 0) return;
  await tx.execute(sql`
    insert into plan_sums (file_id, plan, sessions, bytes, charges)
    select p.file_id, plan, count(*), sum(bytes), sum(coalesce(d.settled_charge, p.charge))
    from plan_sessions p left join lateral (
      select * from differences where file_id = p.file_id and record_number = p.record_number offset 0) d on true
    where p.file_id = ${file.id}
      and case when coalesce(d.outcome, 'accepted') = 'accepted' then ${file.replacedBy === null}::boolean
        else d.outcome in ('upheld', 'settled') end
    group by p.file_id, plan`);
}
