import { and, desc, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import { requests } from '@/db/schema/jobs';
import { FINANCE, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import type { RequestKind } from '@/lib/core/requests/requests';
import { periodSchema, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import type { Approved } from '@/lib/settlement/invoices/approve-invoice';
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

const seenSchema = z.object({ invoiceId: invoiceIdSchema, fingerprint: z.string().regex(/^[\w+/=-]{0,128}$/) });
export type SeenInvoice = z.output<typeof seenSchema>;

/** The fingerprint is part of the request, so a late approval still covers only what the approver saw. */
export const approving: RequestKind<SeenInvoice> = {
  task: 'approve-invoice',
  input: seenSchema,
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

const MANY = 'invoices';

export const approvingMany: RequestKind<{ seen: SeenInvoice[] }, Approved & { message: string }> = {
  task: 'approve-invoices',
  input: z.object({ seen: z.array(seenSchema).min(1, 'Choose an invoice').max(5000) }),
  plan: ({ seen }) => ({
    roles: FINANCE,
    subject: MANY,
    title: `Approving ${counted(seen.length, 'invoice')}`,
    href: '/invoices/approve',
    atomic: false,
  }),
  async run(ctx, { seen }) {
    const { approveInvoices } = await import('@/lib/settlement/invoices/approve-invoice');
    const { approved, refused } = await approveInvoices(ctx, seen);
    const rest = refused.length > 0 ? ` Not approved: ${refused.length}.` : '';
    return { approved, refused, message: `Approved ${counted(approved, 'invoice')}.${rest}` };
  },
};

/** Those that this person's last approval of many left behind. */
export async function lastRefused(ctx: Context): Promise<Approved['refused']> {
  requireRole(ctx.actor, STAFF);
  const [last] = await ctx.db
    .select({ result: requests.result })
    .from(requests)
    .where(
      and(
        eq(requests.subject, MANY),
        eq(requests.state, 'done'),
        sql`${requests.actor} ->> 'name' = ${ctx.actor.name}`,
      ),
    )
    .orderBy(desc(requests.id))
    .limit(1);
  return (last?.result as Approved | undefined)?.refused ?? [];
}
