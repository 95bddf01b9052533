import { and, eq, gt, inArray, isNull, sql } from 'drizzle-orm';
import type { Trace } from '@/db/schema/imports';
import { bankEntries } from '@/db/schema/payments';
import type { TxContext } from '@/lib/core/auth/actor';
import { counted } from '@/lib/core/text/wording';
import { matchAll } from '@/lib/settlement/payments/import-statement';
import { undoWithDependents } from '@/lib/settlement/payments/undo-match';

/** The invoices that its entries paid are open again, unless a later entry pays them. */
export async function withdrawStatement(tx: TxContext, { id }: Trace): Promise<string[]> {
  const brought = await tx.db
    .update(bankEntries)
    .set({ traces: sql`array_remove(traces, ${id})` })
    .where(sql`${id} = any(traces)`)
    .returning();
  const gone = brought.filter(({ traces }) => traces.length === 0).sort((a, b) => b.id - a.id);
  const matched = gone.filter(({ status }) => status === 'matched' || status === 'batch');
  // A fee is in the journal too.
  for (const entry of gone)
    if (matched.includes(entry) || entry.status === 'fee') await undoWithDependents(tx, entry.id);
  const isGone = sql`traces = '{}'`;
  const goneIds = tx.db.select({ id: bankEntries.id }).from(bankEntries).where(isGone);
  await tx.db.update(bankEntries).set({ resemblesId: null }).where(inArray(bankEntries.resemblesId, goneIds));
  await tx.db.delete(bankEntries).where(isGone);
  await tx.db.execute(
    sql`delete from bank_statements s where not exists (select from bank_entries where statement_id = s.id)`,
  );
  const freed = gone.length > 0 ? await matchLaterEntries(tx, gone.at(-1)!.id) : 0;
  const kept = brought.length - gone.length;
  const entries = (count: number): string => counted(count, 'bank entry', 'bank entries');
  return [
    `It takes away ${entries(gone.length)}, and undoes ${counted(matched.length, 'match', 'matches')}.`,
    ...(kept > 0 ? [`Another import brought ${entries(kept)} too, and those stay.`] : []),
    ...(freed > 0 ? [`It had kept ${entries(freed)} from being matched, which is done now.`] : []),
  ];
}

/** A match that a person undid is not made again. */
async function matchLaterEntries(tx: TxContext, after: number): Promise<number> {
  const { id, status, resemblesId } = bankEntries;
  const undone = sql`select subject from audit_log where action = 'payment.undo'`;
  const waiting = await tx.db
    .select()
    .from(bankEntries)
    .where(
      and(gt(id, after), eq(status, 'unmatched'), isNull(resemblesId), sql`'payment:' || ${id} not in (${undone})`),
    )
    .orderBy(id);
  return matchAll(tx, waiting);
}
