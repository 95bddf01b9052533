import { z } from 'zod';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import type { RequestKind } from '@/lib/core/requests/requests';
import { periodSchema, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { invoiceTitle } from '@/lib/settlement/invoices/documents/invoice';
import { invoiceIdSchema } from '@/lib/settlement/invoices/lock-invoice';
import { counted } from '@/lib/core/text/wording';

// The commands are loaded on demand, since every verb of the command line loads this file and they bring the PDF writer.

export const closing: RequestKind<
  { period: Period; shown?: string },
  { message: string; alreadyClosed: boolean; drafts: number; fileIds?: number[] }
> = {
  task: 'close-month',
  input: z.object({ period: periodSchema, shown: shownSchema }),
  plan: ({ period }) => ({
    roles: STAFF,
    subject: `period:${period}`,
    title: `Closing ${monthName(period)}`,
    href: `/close?period=${period}`,
    atomic: true,
  }),
  async run(ctx, { period, shown }) {
    const { closeMonth } = await import('./close-month');
    const { alreadyClosed, invoices, files } = await closeMonth(ctx, { period, shown });
    const drafts = invoices.length;
    const outcome = alreadyClosed ? 'was already closed' : `is closed, with ${counted(drafts, 'draft invoice')}`;
    return { message: `${monthName(period)} ${outcome}.`, alreadyClosed, drafts, fileIds: files.map(({ id }) => id) };
  },
};

/** The fingerprint is part of the request, so a late approval still covers only what the approver saw. */
export const approving: RequestKind<{ invoiceId: number; fingerprint: string }> = {
  task: 'approve-invoice',
  input: z.object({ invoiceId: invoiceIdSchema, fingerprint: z.string().regex(/^[\w+/=-]{0,128}$/) }),
  plan: ({ invoiceId }) => ({
    roles: FINANCE,
    subject: `invoice:${invoiceId}`,
    title: 'Approving the invoice',
    href: `/invoices/${invoiceId}`,
    atomic: true,
  }),
  async run(ctx, input) {
    const { approveInvoice } = await import('@/lib/settlement/invoices/approve-invoice');
    const invoice = await approveInvoice(ctx, input);
    return { message: `${invoiceTitle(invoice)} is ${invoice.direction === 'inbound' ? 'issued' : 'approved'}.` };
  },
};
