import { and, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Tx } from '@/db/client';
import { invoiceCounters, invoices, type Invoice } from '@/db/schema/settlement';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { Forbidden, Refusal, validate } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { log } from '@/lib/core/jobs/log';
import { isPassingFault } from '@/lib/core/jobs/passing-fault';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, round } from '@/lib/core/money/decimal';
import { notify } from '@/lib/core/notifications/notify';
import type { Parties } from '@/lib/settlement/books/position';
import { money } from '@/lib/settlement/books/wording';
import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { rebookAccruals } from '@/lib/settlement/ledger/handed-over';
import { loadDocuments } from '@/lib/settlement/ledger/documents';
import { followLateChanges, storeChanges } from '@/lib/settlement/ledger/follow-late-changes';
import { caseBehind, loadCasesOf } from '@/lib/settlement/ledger/relief';
import type { Comparison } from './compare-partner-invoice';
import { invoiceTitle, isWrittenByUs } from './documents/invoice';
import { invoicePdf, type InvoiceDocument } from './documents/invoice-pdf';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { isSubmitter, reviewInvoice } from './review-invoice';
import { writeUbl } from './documents/write-ubl';

const inputSchema = z.object({ invoiceId: invoiceIdSchema, fingerprint: z.string() });

/** Issues our invoice or credit note; makes the undisputed part of a partner's payable. */
export async function approveInvoice(ctx: Context, input: z.input<typeof inputSchema>): Promise<Invoice> {
  requireRole(ctx.actor, FINANCE);
  const { invoiceId, fingerprint } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'submitted');
    if (isSubmitter(tx.actor, invoice)) throw new Forbidden('You submitted this, so someone else must approve it.');
    const { parties, comparison, relief, obstacle, fingerprint: current } = await reviewInvoice(tx.db, invoice);
    if (current !== fingerprint) throw new Refusal('It has changed since you opened it. Reload it and look again.');
    if (obstacle) throw new Refusal(obstacle);

    const links = await linksOf(tx, invoice, comparison?.credits);
    const [approved] = await tx.db
      .update(invoices)
      .set({
        ...(comparison && { tolerated: comparison.tolerated }),
        ...(isWrittenByUs(invoice) && (await issue(tx, { ...invoice, ...links }, parties))),
        ...links,
        status: 'issued',
        parties,
        approvedTotal: comparison?.undisputed ?? invoice.total,
        approvedBy: tx.actor.userId,
        approvedByName: tx.actor.name,
      })
      .where(eq(invoices.id, invoiceId))
      .returning();
    const payable = comparison && round(add(comparison.undisputed, comparison.later), currencyPlaces(invoice.currency));
    const done = payable ? `approved for ${money(payable, invoice.currency)}` : 'approved and issued';
    await auditInvoice(tx, approved, 'approve', done);
    if (relief?.link) {
      const link = { ...relief.link, creditNoteId: invoiceId, caseId: approved.caseId };
      await storeChanges(tx, await loadDocuments(tx.db, { partner: invoice.partner }), [link]);
    }
    if (comparison || relief) await followLateChanges(tx, invoice.partner);
    if (approved.creditsInvoiceId === null) await rebookAccruals(tx.db, approved, 'reversal');
    if (isWrittenByUs(invoice))
      await enqueue(tx.db, 'mail-invoice', { id: invoiceId }, { key: `mail-invoice:${invoiceId}` });
    await notify(tx, {
      partner: invoice.partner,
      title: `${invoiceTitle(approved)} for ${monthName(invoice.period)} is ${comparison ? done : 'issued'}`,
      href: `/portal/invoices/${invoiceId}`,
    });
    return approved;
  });
}

/** Ties a credit note to its invoice, and to the dispute that it is about. */
async function linksOf(tx: TxContext, credit: Invoice, found: Comparison['credits']): Promise<Partial<Invoice>> {
  const { id, period } = found ?? { id: credit.creditsInvoiceId, period: credit.period };
  if (id === null) return {};
  const dispute = credit.inAddition ? undefined : caseBehind(await loadCasesOf(tx.db, { ...credit, id, period }));
  return { creditsInvoiceId: id, period, caseId: dispute?.id, inAddition: credit.inAddition ?? false };
}

export interface Approved {
  approved: number;
  refused: { invoiceId: number; reason: string }[];
}

/** Each in its own transaction, so that a refusal stops no other. One that is approved already is passed over. */
export async function approveInvoices(ctx: Context, seen: z.input<typeof inputSchema>[]): Promise<Approved> {
  requireRole(ctx.actor, FINANCE);
  const outcome: Approved = { approved: 0, refused: [] };
  for (const each of seen) {
    try {
      if (await ctx.db.$count(invoices, and(eq(invoices.id, each.invoiceId), eq(invoices.status, 'issued')))) continue;
      await approveInvoice(ctx, each);
      outcome.approved++;
    } catch (error) {
      if (isPassingFault(error)) throw error;
      if (!isRefusal(error)) log.error({ err: error, invoice: each.invoiceId }, 'An approval failed');
      const reason = isRefusal(error)
        ? error.message
        : 'Something went wrong on our side. The server’s log has the cause.';
      outcome.refused.push({ invoiceId: each.invoiceId, reason });
    }
  }
  return outcome;
}

async function issue(tx: TxContext, invoice: Invoice, parties: Parties): Promise<Partial<Invoice>> {
  const issueDate = dayOf(tx.now());
  const dates = { issueDate, dueDate: addDays(issueDate, invoice.paymentTermsDays) };
  const number = await drawNumber(tx.db, invoice, issueDate);
  const [credited] = await tx.db
    .select()
    .from(invoices)
    .where(eq(invoices.id, invoice.creditsInvoiceId ?? 0));
  const document: InvoiceDocument = { ...invoice, ...dates, number, parties, credited };
  const pdf = await writeBlob(tx.db, [await invoicePdf(document)]);
  const xml = await writeBlob(tx.db, [writeUbl(document)]);
  return { ...dates, number, pdfBlobId: pdf.id, xmlBlobId: xml.id };
}

/** The counter's row stays locked until the transaction ends, so there is neither a gap nor a repeat. */
async function drawNumber(tx: Tx, { kind, selfBilled, partner }: Invoice, day: Day): Promise<string> {
  // A self-billed document is the partner's, so it has a series of the partner's own.
  const series = `${selfBilled ? `SB-${partner}-` : ''}${kind === 'credit' ? 'CN' : 'INV'}-${day.slice(0, 4)}`;
  const [{ last }] = await tx
    .insert(invoiceCounters)
    .values({ series, last: 1 })
    .onConflictDoUpdate({ target: invoiceCounters.series, set: { last: sql`${invoiceCounters.last} + 1` } })
    .returning();
  return `${series}-${String(last).padStart(5, '0')}`;
}
