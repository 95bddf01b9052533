import { and, eq, inArray, isNotNull, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { changedRows } from '@/db/client';
import { billedSessions, type ClearingFile } from '@/db/schema/clearing';
import { partnerVerdicts } from '@/db/schema/partner-verdicts';
import { identifiedBy } from '@/lib/clearing/diff/session-columns';
import { REJECT_CODES } from '@/lib/clearing/files/documents';
import { searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { text } from '@/lib/contracts/partners/fields';
import { inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { conditionOf, schemaOf } from '@/lib/core/lists/conditions';
import { compare, round, type Decimal } from '@/lib/core/money/decimal';
import { meaningsOfAmount } from '@/lib/core/money/typed-amount';
import { counted } from '@/lib/core/text/wording';
import { lockFileToAnswer } from './draft';
import { VERDICT_FILTERS } from './list-verdicts';

/** Ticked rows, or all that match the filters of one of the bill's two lists. */
const choiceSchema = z.union([
  z.object({ records: z.array(z.int32().positive()).min(1).max(1000) }),
  z.object({ billed: searchFilterSchema }),
  z.object({ differing: schemaOf(VERDICT_FILTERS) }),
]);
export type SessionChoice = z.input<typeof choiceSchema>;

const acceptSchema = z.object({ fileId: z.int32(), choice: choiceSchema });
const rejectSchema = acceptSchema.extend({
  code: z.enum(REJECT_CODES, 'Choose a reason'),
  reason: text(500),
  /** For them all together, with tax. */
  expected: z.string().max(40).default('0'),
});

/** A query for the chosen sessions of the bill, each with its `record_number` and what is `billed`. */
function chosenSessions(fileId: number, choice: z.output<typeof choiceSchema>): SQL {
  const where =
    'records' in choice
      ? inArray(billedSessions.recordNumber, choice.records)
      : 'billed' in choice
        ? choice.billed.q
          ? identifiedBy(billedSessions, choice.billed.q)
          : undefined
        : and(isNotNull(partnerVerdicts.fileId), conditionOf(VERDICT_FILTERS, choice.differing));
  return sql`select record_number, charge + tax as billed
    from billed_sessions left join partner_verdicts using (file_id, record_number)
    where ${and(eq(billedSessions.fileId, fileId), where)}`;
}

function readExpected(typed: string, billed: Decimal, { decimalPlaces, currency }: ClearingFile): Decimal {
  const places = decimalPlaces ?? 2;
  const meanings = meaningsOfAmount(typed.trim());
  if (meanings.length > 1) throw refusalAt('expected', `That can mean ${meanings.join(' or ')}. Write one of these.`);
  const [amount] = meanings;
  if (amount && !amount.startsWith('-') && compare(amount, billed) <= 0 && compare(amount, round(amount, places)) === 0)
    return amount;
  const most = `${round(billed, places)} ${currency}`;
  throw refusalAt(
    'expected',
    `Give an amount from 0 to the ${most} billed, with at most ${counted(places, 'decimal place')}.`,
  );
}

/** Adds sessions to the draft's rejects. What is expected for them is split as they were billed. Returns how many. */
export async function rejectSessions(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, ['partner']);
  const { fileId, choice, code, reason, expected } = validate(rejectSchema, input);
  return inTransaction(ctx, async (tx) => {
    const file = await lockFileToAnswer(tx, fileId);
    const chosen = chosenSessions(fileId, choice);
    const [{ billed }] = await tx.db.execute<{ billed: Decimal | null }>(
      sql`select sum(billed) as billed from (${chosen}) chosen`,
    );
    if (billed === null) throw new Refusal('The bill has no such session.');
    const total = readExpected(expected, billed, file);
    // Each takes the step between two rounded running totals, so the shares add up exactly.
    const upTo = (running: SQL): SQL =>
      sql`round(coalesce(${running} * ${total}::numeric / nullif(${billed}::numeric, 0), 0), ${file.decimalPlaces ?? 2}::int)`;
    return changedRows(
      tx.db,
      sql`insert into partner_verdicts (file_id, record_number, rejects, manual, code, detail, billed, expected)
        select ${fileId}, record_number, true, true, ${code}, ${reason}, billed, ${upTo(sql`running`)} - ${upTo(sql`(running - billed)`)}
        from (select *, sum(billed) over (order by record_number) as running from (${chosen}) chosen) summed
        on conflict (file_id, record_number) do update
          set rejects = true, manual = true, code = excluded.code, detail = excluded.detail, expected = excluded.expected`,
    );
  });
}

/** Takes sessions off the draft's rejects. Returns how many. */
export async function acceptSessions(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, ['partner']);
  const { fileId, choice } = validate(acceptSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockFileToAnswer(tx, fileId);
    const chosen = sql`file_id = ${fileId} and record_number in (select record_number from (${chosenSessions(fileId, choice)}) chosen)`;
    const count = await changedRows(
      tx.db,
      sql`update partner_verdicts set rejects = false, manual = true where ${chosen} and rejects`,
    );
    // What no check has found is no difference any more.
    await tx.db.execute(sql`delete from partner_verdicts where file_id = ${fileId} and not rejects and cause is null`);
    return count;
  });
}
