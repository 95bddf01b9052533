import { eq, or } from 'drizzle-orm';
import { auditLog } from '@/db/schema/core';
import { invoiceChanges, type InvoiceChange } from '@/db/schema/ledger';
import { invoiceAllocations, invoices } from '@/db/schema/settlement';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { addDays, dayOf } from '@/lib/core/time/calendar';
import { isWrittenByUs } from './documents/invoice';
import { invoicePdf } from './documents/invoice-pdf';
import { listInvoices, type ListedInvoice } from './list-invoices';
import { reviewInvoice, type Review } from './review-invoice';

export interface InvoiceStep {
  at: Date;
  by: string;
  step: string;
  comment?: string;
}

export interface InvoiceDetail extends Review {
  invoice: ListedInvoice;
  credited?: ListedInvoice;
  credits: ListedInvoice[];
  allocations: (typeof invoiceAllocations.$inferSelect)[];
  changes: InvoiceChange[];
  /** Empty for a partner. */
  history: InvoiceStep[];
}

export async function getInvoice(ctx: Context, id: number): Promise<InvoiceDetail> {
  const [[invoice], [stored]] = await Promise.all([
    listInvoices(ctx, { id }),
    ctx.db.select().from(invoices).where(eq(invoices.id, id)),
  ]);
  if (!invoice || !stored) throw new NotFound('There is no such invoice.');
  const isPartner = ctx.actor.role === 'partner';
  const [review, [credited], credits, allocations, changes, history] = await Promise.all([
    reviewInvoice(ctx.db, stored),
    listInvoices(ctx, { id: invoice.creditsInvoiceId ?? 0 }),
    listInvoices(ctx, { creditsInvoiceId: id }),
    ctx.db.select().from(invoiceAllocations).where(eq(invoiceAllocations.invoiceId, id)).orderBy(invoiceAllocations.id),
    ctx.db
      .select()
      .from(invoiceChanges)
      .where(or(eq(invoiceChanges.invoiceId, id), eq(invoiceChanges.creditNoteId, id)))
      .orderBy(invoiceChanges.id),
    isPartner
      ? []
      : ctx.db
          .select()
          .from(auditLog)
          .where(eq(auditLog.subject, `invoice:${id}`))
          .orderBy(auditLog.id),
  ]);
  return {
    ...review,
    ...(isPartner && stored.status !== 'issued' && { comparison: null, obstacle: undefined }),
    changes: isPartner ? changes.map((change) => ({ ...change, madeBy: '' })) : changes,
    invoice,
    credited,
    credits,
    allocations,
    history: history.map(({ at, actorName, summary, details }) => ({ at, by: actorName, step: summary, ...details })),
  };
}

/** As issued or received. Before our invoice is issued, its PDF is a preview from the same code. */
export async function getInvoiceFile(
  ctx: Context,
  id: number,
  format: 'pdf' | 'xml',
): Promise<{ name: string; body: Buffer }> {
  const { invoice, parties, credited } = await getInvoice(ctx, id);
  const name = `${invoice.number ?? `draft-${invoice.partner}-${invoice.period}`}.${format}`;
  const blobId = format === 'pdf' ? invoice.pdfBlobId : invoice.xmlBlobId;
  if (blobId !== null) return { name, body: await readWholeBlob(ctx.db, blobId) };
  if (format === 'xml' || !isWrittenByUs(invoice)) throw new NotFound('The invoice has no such file.');
  const issueDate = dayOf(ctx.now());
  const dueDate = addDays(issueDate, invoice.paymentTermsDays);
  return { name, body: await invoicePdf({ ...invoice, parties, credited, issueDate, dueDate }) };
}
