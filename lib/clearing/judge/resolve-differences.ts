import { and, eq, sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { differences, type ClearingFile } from '@/db/schema/clearing';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { allocate, compare, isZero, round, sum, type Decimal } from '@/lib/core/money/decimal';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { lockFile } from '@/lib/clearing/files/files';
import { announceOutcomes } from './follow-billings';
import { judgeDrafts } from './judge-drafts';
import { filesWithTwins, TWIN_COUNTS, twinsOf } from '@/lib/clearing/files/twins';

export interface Resolution {
  fileId: number;
  /** A condition on `differences`; without it, every open session of the file. */
  where?: SQL;
  outcome: 'withdrawn' | 'upheld' | 'settled';
  /** For a settlement: charges and taxes together, for all the sessions. */
  amount?: Decimal;
}

export interface Resolved {
  sessions: number;
  billed: Decimal;
}

/** Ends the dispute over sessions. The caller has checked who is asking, and writes the audit row in this transaction. */
export async function resolveDifferences(
  tx: TxContext,
  { fileId, where, outcome, amount }: Resolution,
): Promise<Resolved> {
  const { db } = tx;
  const file = await lockFile(db, fileId);
  if (file.answerState === 'draft')
    throw new Refusal(`The answer to ${file.name} is still a draft, so nothing of it is in dispute yet.`);
  const open = and(eq(differences.fileId, fileId), eq(differences.outcome, 'open'), where) as SQL;
  const [found] = await db.execute<{ sessions: number; charge: Decimal; tax: Decimal }>(sql`
    select count(*)::int as sessions, coalesce(sum(charge), 0) as charge, coalesce(sum(tax), 0) as tax from ${differences} where ${open}`);
  const resolved = { sessions: found.sessions, billed: sum([found.charge, found.tax]) };
  if (found.sessions === 0) return resolved;

  if (outcome === 'withdrawn' || (outcome === 'settled' && isZero(checkedAmount(file, amount, resolved.billed)))) {
    await db.update(differences).set({ outcome: 'withdrawn' }).where(open);
  } else {
    await refuseCountingTwice(db, file, open);
    if (outcome === 'upheld') await db.update(differences).set({ outcome }).where(open);
    else await spread(db, file, open, allocate(amount as Decimal, [found.charge, found.tax], file.decimalPlaces ?? 2));
  }
  await refreshFileSums(db, fileId);
  await judgeDrafts(db, file.partner, { fileIds: await filesWithTwins(db, file, 'differences') });
  await announceOutcomes(db, file);
  return resolved;
}

function checkedAmount(file: ClearingFile, amount: Decimal | undefined, billed: Decimal): Decimal {
  const places = file.decimalPlaces ?? 2;
  if (
    amount === undefined ||
    compare(amount, '0') < 0 ||
    compare(amount, billed) > 0 ||
    compare(amount, round(amount, places)) !== 0
  ) {
    throw new Refusal(
      `A settled amount lies between 0 and the ${billed} ${file.currency} billed, and has at most ${places} decimal places.`,
    );
  }
  return amount;
}

/** `chosen` is a condition on `differences`. A draft's acceptance does not count, since it gives way. */
export async function refuseCountingTwice(tx: Tx, file: ClearingFile, chosen: SQL): Promise<void> {
  const owedElsewhere = sql`exists (select from ${twinsOf('differences', file)} where ${TWIN_COUNTS}
    and (tf.answer_state <> 'draft' or tf.id = ${file.id} or coalesce(td.manual, false)) offset 0)`;
  const [twice] = await tx.execute<{ id: string }>(sql`
    select multi_session_id as id from ${differences} where ${chosen} group by multi_session_id
    having count(*) > 1 or bool_or(${owedElsewhere}) limit 1`);
  if (twice)
    throw new Refusal(`Session ${twice.id} would be owed twice. A second billing of a session can only be withdrawn.`);
}

/** Splits the settled charge and tax over the sessions as billed; the largest remainders take the odd units. */
async function spread(tx: Tx, file: ClearingFile, open: SQL, [charge, tax]: Decimal[]): Promise<void> {
  const unit = sql`${`1e-${file.decimalPlaces ?? 2}`}::numeric`;
  const share = (column: 'charge' | 'tax', total: Decimal): SQL => {
    const weight = sql.identifier(column);
    return sql`(select record_number, (whole + (row_number() over (order by rest desc, record_number) <= units - sum(whole) over ())::int) * ${unit} as amount
      from (select record_number, units, coalesce(div(units * weight, nullif(weights, 0)), 0) as whole, mod(units * weight, nullif(weights, 0)) as rest
        from (select record_number, ${weight} as weight, sum(${weight}) over () as weights, div(${total}::numeric, ${unit}) as units
          from ${differences} where ${open}) weighted) shares)`;
  };
  await tx.execute(sql`
    update differences d set outcome = 'settled', settled_charge = s.charge, settled_tax = s.tax
    from (select record_number, max(charge) as charge, max(tax) as tax from (
      select record_number, amount as charge, null as tax from ${share('charge', charge)} c
      union all select record_number, null, amount from ${share('tax', tax)} t) parts group by record_number) s
    where d.file_id = ${file.id} and d.record_number = s.record_number`);
}
