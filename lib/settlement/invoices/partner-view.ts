import { and, eq, not, or, type SQL } from 'drizzle-orm';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { ownRows, type Actor } from '@/lib/core/auth/actor';
import { isWrittenByUs } from './documents/invoice';

// What a partner may know of an invoice, each part by name. A new column does not compile until it is here.

/** A partner sees what we have issued and what it has sent, but not our drafts. */
export function invoicesVisibleTo(actor: Actor): SQL | undefined {
  if (actor.role !== 'partner') return undefined;
  const isItsOwn = and(eq(invoices.direction, 'outbound'), not(invoices.selfBilled));
  return and(ownRows(actor, invoices.partner), or(eq(invoices.status, 'issued'), isItsOwn));
}

/** The document, without who handled it here or our remarks on the partner's own. */
export function invoiceForPartner(invoice: Invoice): Invoice {
  return {
    id: invoice.id,
    partner: invoice.partner,
    period: invoice.period,
    direction: invoice.direction,
    kind: invoice.kind,
    creditsInvoiceId: invoice.creditsInvoiceId,
    status: invoice.status === 'issued' || invoice.returnedToPartner ? invoice.status : 'submitted',
    selfBilled: invoice.selfBilled,
    moveInId: invoice.moveInId,
    returnedToPartner: invoice.returnedToPartner,
    number: invoice.number,
    currency: invoice.currency,
    subtotal: invoice.subtotal,
    tax: invoice.tax,
    total: invoice.total,
    approvedTotal: invoice.approvedTotal,
    tolerated: invoice.tolerated,
    documents: invoice.documents,
    inAddition: invoice.inAddition,
    caseId: invoice.caseId,
    prepaid: invoice.prepaid,
    lines: invoice.lines,
    taxes: invoice.taxes,
    reverseCharge: invoice.reverseCharge,
    fileCurrency: invoice.fileCurrency,
    rate: invoice.rate,
    rateDate: invoice.rateDate,
    agreementReference: invoice.agreementReference,
    paymentTermsDays: invoice.paymentTermsDays,
    note: isWrittenByUs(invoice) ? invoice.note : '',
    parties: invoice.parties,
    issueDate: invoice.issueDate,
    dueDate: invoice.dueDate,
    createdAt: invoice.createdAt,
    pdfBlobId: invoice.pdfBlobId,
    xmlBlobId: invoice.xmlBlobId,

    submittedBy: null,
    submittedByName: null,
    approvedBy: null,
    approvedByName: null,
    returnedComment: invoice.returnedToPartner ? invoice.returnedComment : null,
  };
}
