import { eq, sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { comparisonRows, comparisons, type ComparisonSummary } from '@/db/schema/analyses';
import type { ReadRole } from '@/lib/clearing/files/format';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Side } from './entries';

const BILLS: ReadRole[] = ['usage', 'bill'];
const ANSWERS: ReadRole[] = ['bill-reject', 'acknowledgement'];

export function checkComparable(left: Omit<Side, 'entries'>, right: Omit<Side, 'entries'>): void {
  const roles = [left.role, right.role];
  if (roles.every((role) => role === 'summary') || roles.every((role) => [...BILLS, ...ANSWERS].includes(role))) return;
  throw new Refusal(
    `An ${left.kind} and an ${right.kind} hold nothing that can be laid side by side. A summary compares with another, or with its month's bills.`,
  );
}

/** Stages both sides in Postgres and joins them there, so that memory stays flat. */
export async function storeComparison(tx: Tx, id: number, left: Side, right: Side): Promise<void> {
  checkComparable(left, right);
  await tx.execute(
    sql`create temp table staged (side text, position int, id text collate "C", answers int, amount numeric, fields jsonb) on commit drop`,
  );
  await stage(tx, 'left', left);
  await stage(tx, 'right', right);
  await tx.execute(sql`analyze staged`);
  await tx.delete(comparisonRows).where(eq(comparisonRows.comparisonId, id));

  // An answer lists only what it rejects, by record number: a session that it leaves out is accepted as it stands.
  const answer =
    BILLS.includes(left.role) && ANSWERS.includes(right.role)
      ? 'right'
      : BILLS.includes(right.role) && ANSWERS.includes(left.role)
        ? 'left'
        : undefined;
  const keyed = (side: string): SQL => sql`(
    select *, ${answer ? sql`coalesce(answers, position)` : sql`row_number() over (partition by id order by position)`} as turn
    from staged where side = ${side})`;
  const [summary] = await tx.execute<ComparisonSummary>(sql`
    with paired as (
      select coalesce(l.id, r.id) as id, l.position as left_position, r.position as right_position,
             coalesce(l.amount, ${answer === 'left' ? sql`r.amount` : sql`0`}) as left_amount,
             coalesce(r.amount, ${answer === 'right' ? sql`l.amount` : sql`0`}) as right_amount,
             case when l.fields is distinct from r.fields then l.fields end as left_side,
             case when l.fields is distinct from r.fields then r.fields end as right_side,
             case when l.id is null then ${answer === 'left' ? 'same' : 'added'}::text
                  when r.id is null then ${answer === 'right' ? 'same' : 'removed'}::text
                  when l.fields = r.fields then 'same' else 'changed' end as change
      from ${keyed('left')} l full join ${keyed('right')} r on r.id = l.id and r.turn = l.turn
    ), stored as (
      insert into comparison_rows
      select ${id}::int, row_number() over (order by left_position, right_position), change, id, left_side, right_side
      from paired where change <> 'same'
    )
    select (count(*) filter (where change = 'added'))::int as added, (count(*) filter (where change = 'removed'))::int as removed,
           (count(*) filter (where change = 'changed'))::int as changed, (count(*) filter (where change = 'same'))::int as same,
           coalesce(sum(left_amount), 0)::text as "leftAmount", coalesce(sum(right_amount), 0)::text as "rightAmount"
    from paired`);
  await tx.execute(sql`drop table staged`);
  await tx.update(comparisons).set({ summary }).where(eq(comparisons.id, id));
}

async function stage(tx: Tx, side: string, { entries }: Side): Promise<void> {
  let position = 0;
  for await (const batch of entries) {
    const rows = JSON.stringify(batch.map((entry) => ({ ...entry, position: ++position })));
    await tx.execute(sql`insert into staged select ${side}::text, * from json_to_recordset(${rows}::text::json)
      as entry (position int, id text, answers int, amount numeric, fields jsonb)`);
  }
}
