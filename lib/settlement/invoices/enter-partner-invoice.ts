import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { termsOn } from '@/lib/contracts/agreements/terms/contract';
import { unknownCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { validate, refusalAt } from '@/lib/core/errors/refusal';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';
import { currencyPlaces, notACurrency } from '@/lib/core/money/currency';
import { add, compare, max, round, sum, type Decimal } from '@/lib/core/money/decimal';
import { amountSchema } from '@/lib/settlement/adjustments/post-adjustment';
import { money } from '@/lib/settlement/books/wording';
import { addDays, daySchema, lastDay, periodSchema } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { signedTotal } from '@/lib/settlement/ledger/documents';
import { auditInvoice } from './lock-invoice';

export const partnerInvoiceSchema = z.object({
  partner: z.string('Choose a partner'),
  kind: z.enum(['invoice', 'credit']).default('invoice'),
  number: z.string('Give its number').trim().min(1, 'Give its number').max(100),
  /** For a credit note: the number of the invoice that it credits. */
  creditsNumber: z.string().trim().max(100).optional(),
  period: periodSchema,
  issueDate: daySchema,
  /** By the agreement's payment terms, unless given. */
  dueDate: daySchema.optional(),
  /** The agreement's payment currency, unless given. */
  currency: z
    .string()
    .regex(/^[A-Z]{3}$/, 'Give a three-letter currency code')
    .optional(),
  subtotal: amountSchema,
  tax: amountSchema.default('0'),
});

export type PartnerInvoiceInput = z.input<typeof partnerInvoiceSchema>;
export interface Entered {
  outcome: 'taken' | 'repeat';
  invoice: Invoice;
}

export async function enterPartnerInvoice(ctx: Context, input: PartnerInvoiceInput): Promise<Entered> {
  requireRole(ctx.actor, STAFF);
  return inTransaction(ctx, (tx) => recordPartnerInvoice(tx, input, {}));
}

/** Whoever brings it has submitted it, so that another person approves it. */
export async function recordPartnerInvoice(
  tx: TxContext,
  input: PartnerInvoiceInput,
  extra: Partial<Pick<Invoice, 'lines' | 'note' | 'xmlBlobId' | 'pdfBlobId' | 'prepaid'>>,
  /** One that was sent back to the partner, whose place it takes. */
  corrects?: Invoice,
): Promise<Entered> {
  const { creditsNumber, ...stated } = validate(partnerInvoiceSchema, input);
  const { partner, kind, number, issueDate } = stated;
  await lockPartners(tx.db, [partner]);
  const theirs = and(eq(invoices.partner, partner), eq(invoices.direction, 'outbound'));
  const held = await tx.db.select().from(invoices).where(theirs);
  const corrected = corrects ?? held.find((row) => row.returnedToPartner && row.kind === kind && row.number === number);
  const known = held.filter(({ id }) => id !== corrected?.id);
  const credited = known.find((row) => kind === 'credit' && row.kind === 'invoice' && row.number === creditsNumber);
  const period = credited?.period ?? stated.period;
  const contract = await findContract(tx.db, partner);
  const terms =
    contract &&
    (termsOn(contract, 'outbound', lastDay(period)) ??
      (credited?.moveInId ? contract.versions.outbound[0] : undefined));
  if (!terms) throw refusalAt('partner', `We had no agreement with ${partner} in ${monthName(period)}.`);

  const currency = stated.currency ?? terms.paymentCurrency;
  if ((await unknownCurrencies(tx.db, [currency])).length > 0) throw refusalAt('currency', notACurrency(currency));
  const places = currencyPlaces(currency);
  const exact = (field: string, amount: Decimal): Decimal => {
    if (compare(round(amount, places), amount) === 0) return round(amount, places);
    throw refusalAt(field, `${currency} has ${places} decimal places, so ${amount} cannot be paid.`);
  };
  const [subtotal, tax] = [exact('subtotal', stated.subtotal), exact('tax', stated.tax)];
  const total = round(add(subtotal, tax), places);
  if (compare(total, '0') < 0) throw refusalAt('subtotal', 'The total is below zero. Enter it as a credit note.');
  const dueDate = stated.dueDate ?? addDays(issueDate, terms.paymentTermsDays);
  if (dueDate < issueDate) throw refusalAt('dueDate', 'It cannot fall due before it was issued.');

  const same = (corrects ? known : held).find((row) => row.kind === kind && row.number === number);
  if (!corrects && same?.total === total && same.currency === currency && same.period === period)
    return { outcome: 'repeat', invoice: same };
  if (same && same !== corrected) {
    const figures = `${money(same.total, same.currency)} for ${monthName(same.period)}`;
    throw refusalAt('number', `We already hold ${number} from ${partner}, with other figures: ${figures}.`);
  }
  if (kind === 'credit' && creditsNumber) {
    if (credited?.status !== 'issued')
      throw refusalAt('creditsNumber', `Enter and approve invoice ${creditsNumber} first.`);
    if (credited.currency !== currency)
      throw refusalAt('currency', `Invoice ${creditsNumber} is in ${credited.currency}.`);
    const credits = known.filter((row) => row.creditsInvoiceId === credited.id).map((row) => row.total);
    if (compare(sum([total, ...credits]), credited.total) > 0)
      throw refusalAt('subtotal', `Credits would exceed invoice ${creditsNumber}.`);
  }
  const left = sum(known.filter((row) => row.currency === currency).map(signedTotal));
  if (kind === 'credit' && compare(total, left) > 0) {
    const figure = money(round(max('0', left), places), currency);
    throw refusalAt('subtotal', `Credits would exceed what ${partner} has invoiced: ${figure} is left to credit.`);
  }

  const values: typeof invoices.$inferInsert = {
    ...{ partner, period, kind, number, issueDate, dueDate, currency, subtotal, tax, total },
    ...{ lines: [], note: '', xmlBlobId: null, pdfBlobId: null, prepaid: null, ...extra },
    direction: 'outbound',
    creditsInvoiceId: credited?.id ?? null,
    status: 'submitted',
    agreementReference: terms.reference,
    paymentTermsDays: terms.paymentTermsDays,
    createdAt: tx.now(),
    submittedBy: tx.actor.userId,
    submittedByName: tx.actor.name,
    returnedComment: null,
    returnedToPartner: false,
  };
  const [invoice] = await (corrected
    ? tx.db.update(invoices).set(values).where(eq(invoices.id, corrected.id)).returning()
    : tx.db.insert(invoices).values(values).returning());
  for (const blobId of [corrected?.pdfBlobId, corrected?.xmlBlobId]) if (blobId) await deleteUnusedBlob(tx.db, blobId);
  await auditInvoice(tx, invoice, 'receive', `${corrected ? 'corrected' : 'received'} and submitted for approval`);
  return { outcome: 'taken', invoice };
}
