import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';
import { money } from '@/lib/settlement/books/wording';
import { monthName } from '@/lib/core/time/names';
import { invoiceTitle } from './documents/invoice';

export const invoiceIdSchema = z.int32().positive();

const STATUS_WORDS = { draft: 'a draft', submitted: 'waiting for approval', issued: 'already approved' };

/** The invoice as it stands once its partner is locked, which must be in that status. */
export async function lockInvoice(tx: TxContext, id: number, status: Invoice['status']): Promise<Invoice> {
  const load = async (): Promise<Invoice> => {
    const [invoice] = await tx.db.select().from(invoices).where(eq(invoices.id, id));
    if (!invoice) throw new NotFound('There is no such invoice.');
    return invoice;
  };
  await lockPartners(tx.db, [(await load()).partner]);
  const invoice = await load();
  if (invoice.status !== status) throw new Refusal(`That cannot be done: it is ${STATUS_WORDS[invoice.status]}.`);
  return invoice;
}

export function auditInvoice(
  tx: TxContext,
  invoice: Invoice,
  action: string,
  done: string,
  comment?: string,
): Promise<void> {
  const what = `${invoiceTitle(invoice)} for ${monthName(invoice.period)}, ${money(invoice.total, invoice.currency)}`;
  return recordAudit(tx, {
    action: `invoice.${action}`,
    summary: `${what}: ${done}.`,
    partner: invoice.partner,
    subject: `invoice:${invoice.id}`,
    details: { step: done, comment },
  });
}
