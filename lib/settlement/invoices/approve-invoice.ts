import { eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Tx } from '@/db/client';
import { invoiceCounters, invoices, type Invoice } from '@/db/schema/settlement';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Forbidden, Refusal, validate } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import { notify } from '@/lib/core/notifications/notify';
import type { Parties } from '@/lib/settlement/books/position';
import { money } from '@/lib/settlement/books/wording';
import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { invoiceTitle } from './documents/invoice';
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
    const { parties, comparison, fingerprint: current } = await reviewInvoice(tx.db, invoice);
    if (current !== fingerprint) throw new Refusal('It has changed since you opened it. Reload it and look again.');
    if (comparison?.obstacle) throw new Refusal(comparison.obstacle);

    const [approved] = await tx.db
      .update(invoices)
      .set({
        ...(comparison ? {} : await issue(tx, invoice, parties)),
        status: 'issued',
        parties,
        approvedTotal: comparison?.undisputed ?? invoice.total,
        approvedBy: tx.actor.userId,
        approvedByName: tx.actor.name,
      })
      .where(eq(invoices.id, invoiceId))
      .returning();
    const done = comparison ? `approved for ${money(comparison.undisputed, invoice.currency)}` : 'approved and issued';
    await auditInvoice(tx, approved, 'approve', done);
    await notify(tx, {
      partner: invoice.partner,
      title: `${invoiceTitle(approved)} for ${monthName(invoice.period)} is ${comparison ? done : 'issued'}`,
      href: `/portal/invoices/${invoiceId}`,
    });
    return approved;
  });
}

async function issue(tx: TxContext, invoice: Invoice, parties: Parties): Promise<Partial<Invoice>> {
  const issueDate = dayOf(tx.now());
  const dates = { issueDate, dueDate: addDays(issueDate, invoice.paymentTermsDays) };
  const number = await drawNumber(tx.db, invoice.kind, issueDate);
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
async function drawNumber(tx: Tx, kind: Invoice['kind'], day: Day): Promise<string> {
  const series = `${kind === 'credit' ? 'CN' : 'INV'}-${day.slice(0, 4)}`;
  const [{ last }] = await tx
    .insert(invoiceCounters)
    .values({ series, last: 1 })
    .onConflictDoUpdate({ target: invoiceCounters.series, set: { last: sql`${invoiceCounters.last} + 1` } })
    .returning();
  return `${series}-${String(last).padStart(5, '0')}`;
}
