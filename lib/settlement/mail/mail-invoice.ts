import { buffer } from 'node:stream/consumers';
import { and, eq, gte, isNull } from 'drizzle-orm';
import { invoiceMails } from '@/db/schema/ledger';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { sendMail, type Mail } from '@/lib/core/notifications/send-mail';
import { dateName, monthName } from '@/lib/core/time/names';
import { money } from '@/lib/settlement/books/wording';
import { invoiceTitle } from '@/lib/settlement/invoices/documents/invoice';
import { filesOfInvoice, filesOfStatements, type NamedFile } from '@/lib/settlement/statements/month-documents';
import { listStatements, statementOutcome } from '@/lib/settlement/statements/statements';
import { billingAddresses, failureOf, whyNotMailed } from './billing-contacts';

async function compose(ctx: Context, invoice: Invoice): Promise<Omit<Mail, 'to'>> {
  const { id, partner, period, kind, total, currency, dueDate, parties } = invoice;
  const statements = (await listStatements(ctx, period)).filter(
    (statement) => statement.partner === partner && invoice.creditsInvoiceId === null,
  );
  const files: NamedFile[] = [...filesOfInvoice(ctx, invoice), ...filesOfStatements(ctx, statements)];
  const origin = process.env.ROAMLEDGER_URL?.replace(/\/$/, '');
  const due = kind === 'invoice' ? `, due on ${dateName(dueDate!)}` : '';
  return {
    subject: `${invoiceTitle(invoice)} from ${parties!.self.name}, for ${monthName(period)}`,
    text: [
      `${invoiceTitle(invoice)} for roaming in ${monthName(period)} is attached: ${money(total, currency)}${due}.`,
      ...statements.map((statement) => `Netting statement: ${statementOutcome(statement)}.`),
      origin && `${origin}/portal/invoices/${id}`,
      parties!.self.name,
    ]
      .filter(Boolean)
      .join('\n\n'),
    attachments: await Promise.all(
      files.map(async ({ name, read }) => ({ filename: name, content: await buffer(read()) })),
    ),
  };
}

/** One message to each billing contact that has not had it since then. A failure is noted and thrown last, for a retry. */
export async function mailInvoice(ctx: Context, invoiceId: number, since: Date = new Date(0)): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const [invoice] = await ctx.db.select().from(invoices).where(eq(invoices.id, invoiceId));
  const addresses = billingAddresses((await loadDirectory(ctx.db)).operators.get(invoice.partner));
  const note = (recipient: string | null, failure?: string): Promise<unknown> =>
    ctx.db.insert(invoiceMails).values({ invoiceId, recipient, failure, at: ctx.now() });
  const obstacle = whyNotMailed(addresses);
  if (obstacle) return void (await note(null, obstacle));

  const { reminder, failure, at } = invoiceMails;
  const served = await ctx.db
    .select()
    .from(invoiceMails)
    .where(and(eq(invoiceMails.invoiceId, invoiceId), eq(reminder, 0), isNull(failure), gte(at, since)));
  const mail = await compose(ctx, invoice);
  const errors: unknown[] = [];
  for (const to of addresses.filter((address) => !served.some(({ recipient }) => recipient === address))) {
    const failed = await sendMail(ctx.db, { ...mail, to }).then(
      () => undefined,
      (error: unknown) => (errors.push(error), failureOf(error)),
    );
    await note(to, failed);
  }
  if (errors.length > 0) throw errors[0];
}
