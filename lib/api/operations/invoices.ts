import { and, gte, lt, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { invoices } from '@/db/schema/settlement';
import { operation, type FileAnswer } from '@/lib/api/calls/operation';
import { changesOf, changesQuery, readChanges } from '@/lib/api/calls/paging';
import { disputeInvoice, invoiceDisputeSchema } from '@/lib/clearing/disputes/open-case';
import { FINANCE, ROLES, STAFF, type Context } from '@/lib/core/auth/actor';
import { dayOf, periodSchema, type Day } from '@/lib/core/time/calendar';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { INVOICE_STATES } from '@/lib/settlement/invoices/documents/invoice';
import {
  enterPartnerInvoice,
  partnerInvoiceSchema,
  type PartnerInvoiceInput,
} from '@/lib/settlement/invoices/enter-partner-invoice';
import { getInvoice, getInvoiceFile } from '@/lib/settlement/invoices/get-invoice';
import { invoiceList, isSentBy, type ListedInvoice } from '@/lib/settlement/invoices/list-invoices';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { amount, byId, day, partnerCode } from '../calls/fields';

const side = z.enum(['sent', 'received']).describe("From the side of the token's owner.");

const invoice = z.object({
  id: z.int(),
  number: z.string().nullable(),
  kind: z.enum(['invoice', 'credit']),
  side,
  partner: z.string(),
  period: z.string(),
  state: z.enum(INVOICE_STATES),
  creditsInvoiceId: z.int().nullable(),
  issueDate: day.nullable(),
  dueDate: day.nullable(),
  currency: z.string(),
  subtotal: amount,
  tax: amount,
  total: amount,
  balance: z.object({ credited: amount, paid: amount, outstanding: amount }).nullable(),
  lines: z.array(z.object({ description: z.string(), detail: z.string().optional(), amount, tax: amount.optional() })),
  taxes: z.array(z.object({ name: z.string(), percent: amount.optional(), amount })),
});

const detail = invoice.extend({
  fingerprint: z.string().optional().describe('For staff: an approval quotes it.'),
  payments: z.array(z.object({ kind: z.string(), amount, paidOn: day })),
});

const seenBy = ({ actor }: Context, row: ListedInvoice): object => ({
  ...row,
  side: isSentBy(actor, row) ? 'sent' : 'received',
});

async function readDetail(ctx: Context, id: number): Promise<object> {
  const { invoice, allocations, fingerprint } = await getInvoice(ctx, id);
  return {
    ...seenBy(ctx, invoice),
    payments: allocations,
    fingerprint: ctx.actor.role === 'partner' ? undefined : fingerprint,
  };
}

export const listInvoicesCall = operation({
  id: 'listInvoices',
  method: 'GET',
  path: '/invoices',
  summary: 'List invoices and credit notes, oldest first',
  roles: ROLES,
  query: changesQuery.extend({
    side: side.optional(),
    state: z.enum(['unpaid', ...INVOICE_STATES]).optional(),
    period: periodSchema.optional(),
    partner: partnerCode.optional(),
  }),
  answer: changesOf(invoice),
  async run(ctx, { query }) {
    const fellDue = (since: Day): SQL | undefined =>
      and(gte(invoices.dueDate, since), lt(invoices.dueDate, dayOf(ctx.now())));
    const page = await readChanges(ctx, invoiceList(ctx), { kind: 'invoice', byTheClock: fellDue }, query);
    return { ...page, items: page.items.map((row) => seenBy(ctx, row)) };
  },
});

export const getInvoiceCall = operation({
  id: 'getInvoice',
  method: 'GET',
  path: '/invoices/{id}',
  summary: 'Read an invoice with its payments',
  roles: ROLES,
  params: byId,
  answer: detail,
  run: (ctx, { params }) => readDetail(ctx, params.id),
});

export const downloadInvoiceCall = operation({
  id: 'downloadInvoice',
  method: 'GET',
  path: '/invoices/{id}/document',
  summary: 'Download an invoice as PDF, or as UBL',
  roles: ROLES,
  params: byId,
  query: z.strictObject({ format: z.enum(['pdf', 'xml']).default('pdf') }),
  answer: 'file',
  run: async (ctx, { params, query: { format } }): Promise<FileAnswer> => ({
    ...(await getInvoiceFile(ctx, params.id, format)),
    type: `application/${format}`,
  }),
});

export const enterInvoiceCall = operation({
  id: 'enterInvoice',
  method: 'POST',
  path: '/invoices',
  summary: "Enter a partner's invoice or credit note, for someone else to approve",
  roles: STAFF,
  body: partnerInvoiceSchema,
  answer: detail,
  run: async (ctx, { body }) =>
    readDetail(ctx, (await enterPartnerInvoice(ctx, body as PartnerInvoiceInput)).invoice.id),
});

export const submitInvoiceCall = operation({
  id: 'submitInvoice',
  method: 'POST',
  path: '/invoices/{id}/submission',
  summary: 'Submit a draft for approval',
  roles: STAFF,
  params: byId,
  answer: detail,
  run: async (ctx, { params }) => readDetail(ctx, (await submitInvoice(ctx, { invoiceId: params.id })).id),
});

export const approveInvoiceCall = operation({
  id: 'approveInvoice',
  method: 'POST',
  path: '/invoices/{id}/approval',
  summary: 'Approve an invoice that someone else has submitted',
  roles: FINANCE,
  params: byId,
  body: z.object({ fingerprint: z.string() }),
  answer: detail,
  async run(ctx, { params: { id }, body }) {
    await approveInvoice(ctx, { invoiceId: id, fingerprint: body.fingerprint as string });
    return readDetail(ctx, id);
  },
});

export const disputeInvoiceCall = operation({
  id: 'disputeInvoice',
  method: 'POST',
  path: '/invoices/{id}/disputes',
  summary: 'Dispute a part of an invoice',
  roles: ROLES,
  params: byId,
  body: invoiceDisputeSchema.omit({ invoiceId: true, direction: true }),
  answer: z.object({ id: z.int().describe("The dispute's.") }),
  async run(ctx, { params: { id }, body }) {
    const { direction } = (await getInvoice(ctx, id)).invoice;
    return disputeInvoice(ctx, invoiceLedger, { ...body, invoiceId: id, direction });
  },
});
