import { eq, inArray, sql, type SQL } from 'drizzle-orm';
import { agreements } from '@/db/schema/agreements';
import { moveIns, pastMonths, sequenceStarts, type Trace } from '@/db/schema/imports';
import { partnerAutomation } from '@/db/schema/operations';
import { operators } from '@/db/schema/partners';
import { ratingBases } from '@/db/schema/sessions';
import { invoiceCounters, invoices } from '@/db/schema/settlement';
import { changingWhatStands } from '@/db/taking-back';
import { followSessions } from '@/lib/clearing/judge/ingest-accounting';
import { IDENTIFIER_KINDS } from '@/lib/contracts/partners/identifiers';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { FOREIGN_KEY_VIOLATION } from '@/lib/core/io/blobs';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { postgresCode } from '@/lib/core/jobs/passing-fault';
import { counted } from '@/lib/core/text/wording';
import { reworkWhere } from '@/lib/usage/rating/store-sessions';

type Row = typeof moveIns.$inferSelect;

/** The first sign that the books have built on what it brought. */
async function findUse(tx: TxContext, { id, made }: Row): Promise<string | undefined> {
  const ofAgreements = inArray(sql`a.id`, made.agreements);
  const isNew = (partner: SQL): SQL => inArray(partner, made.partners);
  const isBrought = (partner: SQL): SQL =>
    sql`(${isNew(partner)} or ${partner} in (select unnest(partners) from agreements a where ${ofAgreements}))`;
  const [use] = await tx.db.execute<{ what: string }>(sql`
    select name || ' is on record' as what from clearing_files f
      where ${isBrought(sql`f.partner`)} or (partner, flow, prefix) in (select partner, flow, prefix from sequence_starts where move_in_id = ${id})
    union all select period || ' has been closed with ' || partner from netting_statements where ${isBrought(sql`partner`)}
    union all select partner || ' has an adjustment' from adjustments where ${isBrought(sql`partner`)}
    union all select partner || ' has an invoice of its own here' from invoices
      where ${isBrought(sql`partner`)} and move_in_id is distinct from ${id}
    union all select number || ' has been paid, credited, chased or booked' from invoices i
      where move_in_id = ${id} and (
        id in (select invoice_id from invoice_allocations union all select invoice_id from payment_order_invoices
          union all select invoice_id from write_offs union all select invoice_id from invoice_mails)
        or exists (select from invoices where credits_invoice_id = i.id)
        or exists (select from journal_parts where key = 'invoice:' || i.id))
    union all select 'the series ' || series || ' has gone on' from invoice_counters
      where ${inArray(sql`series`, made.counters)} and last > issued_before
    union all select reference || ' has been amended' from agreements a join agreement_versions v on v.agreement_id = a.id
      where ${ofAgreements} and v.number > 1
    union all select partner || ' has the agreement ' || reference from agreements a, unnest(partners) partner
      where ${isNew(sql`partner`)} and not (${ofAgreements})
    union all select member || ' is a member of deal ' || reference from deals, jsonb_array_elements_text(terms -> 'partners') m (member)
      where ${isBrought(sql`member`)}
        or status = 'signed' and exists (
          select from past_months where move_in_id = ${id} and partner = member and period between terms ->> 'from' and terms ->> 'to')
    union all select partner || ' has a user' from users where ${isNew(sql`partner`)}
    union all select partner || ' has a payment' from bank_entries where ${isNew(sql`partner`)}
    limit 1`);
  return use?.what;
}

/** Sessions follow the directory, so the partners first give up all that a record can be matched by. */
async function removePartners(tx: TxContext, codes: string[]): Promise<void> {
  const nothing = JSON.stringify({
    nspId: '',
    ...Object.fromEntries(
      ['realms', 'napIds', 'nasNames', 'nasAddresses', ...IDENTIFIER_KINDS].map((key) => [key, []]),
    ),
  });
  const isGoing = inArray(operators.wriCode, codes);
  await tx.db
    .update(operators)
    .set({ profile: sql`profile || ${nothing}::text::jsonb` })
    .where(isGoing);
  await followSessions(tx.db, await reworkWhere(tx.db, tx.now(), inArray(sql`partner`, codes)));
  for (const table of [ratingBases, partnerAutomation]) await tx.db.delete(table).where(inArray(table.partner, codes));
  await tx.db.delete(operators).where(isGoing);
}

const usedRefusal = (what: string): Refusal => new Refusal(`The workbook is in use, so it stays: ${what}.`);

/** The transaction holds every lock. Sessions of its partners go back to suspense. */
export async function withdrawMoveIn(tx: TxContext, trace: Trace): Promise<string[]> {
  const [row] = await tx.db.select().from(moveIns).where(eq(moveIns.traceId, trace.id));
  if (!row) return ['It brought nothing.'];
  const use = await findUse(tx, row);
  if (use) throw usedRefusal(use);

  const { id, made } = row;
  const gone = await changingWhatStands(tx.db, async () => {
    await tx.db.delete(pastMonths).where(eq(pastMonths.moveInId, id));
    await tx.db.delete(sequenceStarts).where(eq(sequenceStarts.moveInId, id));
    await tx.db.delete(invoiceCounters).where(inArray(invoiceCounters.series, made.counters));
    await tx.db.delete(agreements).where(inArray(agreements.id, made.agreements));
    const open = await tx.db.delete(invoices).where(eq(invoices.moveInId, id)).returning({ id: invoices.id });
    await tx.db.delete(moveIns).where(eq(moveIns.id, id));
    await removePartners(tx, made.partners);
    return open.length;
  }).catch((error: unknown) => {
    throw postgresCode(error) === FOREIGN_KEY_VIOLATION ? usedRefusal('other records name its partners') : error;
  });
  await markBooksStale(tx.db);
  return [
    `It takes away ${counted(made.partners.length, 'partner')}, ${counted(made.agreements.length, 'agreement')} and ${counted(gone, 'open item')}, with its last numbers and monthly totals.`,
  ];
}
