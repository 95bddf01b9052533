// A partner enters its own invoice or credit note.
import { and, eq } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { invoices, nettingStatements, type Invoice } from '@/db/schema/settlement';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { termsOn, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { deleteBlob, writeBlob } from '@/lib/core/io/blobs';
import { describeBytes } from '@/lib/core/io/limits';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, isZero, multiply, round, type Decimal } from '@/lib/core/money/decimal';
import { meaningsOfAmount } from '@/lib/core/money/typed-amount';
import { notify } from '@/lib/core/notifications/notify';
import { lastDay, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { convertSide, type Converted } from '@/lib/settlement/books/convert';
import { money } from '@/lib/settlement/books/wording';
import { loadDocuments, sumOf } from '@/lib/settlement/ledger/documents';
import { theirMonth } from '@/lib/settlement/ledger/their-month';
import { payableOf } from './draft-invoice';
import { recordPartnerInvoice, type Entered, type PartnerInvoiceInput } from './enter-partner-invoice';
import { invoiceIdSchema } from './lock-invoice';
import { invoiceForPartner, invoicesVisibleTo } from './partner-view';

const PDF_BYTES = 10 << 20;

/** What the netting statement of a closed month asks the partner to invoice. */
export interface DueInvoice extends Pick<Invoice, 'period' | 'kind' | 'currency' | 'subtotal' | 'tax'> {
  total: Decimal;
}

/** Of the months that have no document of the partner's yet, the oldest first. */
export async function listDueInvoices(ctx: Context): Promise<DueInvoice[]> {
  requireRole(ctx.actor, ['partner']);
  const partner = ctx.actor.partner!;
  const [documents, contract, statements] = await Promise.all([
    loadDocuments(ctx.db, { partner }),
    findContract(ctx.db, partner),
    ctx.db
      .select()
      .from(nettingStatements)
      .where(eq(nettingStatements.partner, partner))
      .orderBy(nettingStatements.period),
  ]);
  const theirs = [...documents.bills, ...documents.drafts].filter(({ direction }) => direction === 'outbound');
  const open = statements.filter(
    ({ period, payableCurrency, payableRate }) =>
      payableRate !== null &&
      !isSelfBilled(contract, period) &&
      !isZero(theirMonth(documents, period, payableCurrency).awaiting) &&
      !theirs.some((each) => each.period === period && each.currency === payableCurrency),
  );
  return groupsOf(open, ({ period, payableCurrency }) => period + payableCurrency).map((alike): DueInvoice => {
    const [{ period, payableCurrency: currency }] = alike;
    const parts = alike.map((statement) => {
      const { side, rate } = payableOf(statement, documents, undefined);
      return convertSide(side, rate!, currency);
    });
    const isCredit =
      compare(
        sumOf(parts, ({ total }) => total),
        '0',
      ) < 0;
    const figure = (key: keyof Converted): Decimal =>
      round(
        multiply(
          sumOf(parts, (part) => part[key]),
          isCredit ? '-1' : '1',
        ),
        currencyPlaces(currency),
      );
    return {
      period,
      currency,
      kind: isCredit ? 'credit' : 'invoice',
      subtotal: figure('subtotal'),
      tax: figure('tax'),
      total: figure('total'),
    };
  });
}

const isSelfBilled = (contract: Contract | undefined, period: Period): boolean =>
  Boolean(contract && termsOn(contract, 'outbound', lastDay(period))?.outbound?.selfBilling);

async function readPdf(pdf: unknown): Promise<Buffer> {
  if (!(pdf instanceof Blob)) throw refusalAt('pdf', 'Attach the document as a PDF.');
  if (pdf.size > PDF_BYTES) throw refusalAt('pdf', `The PDF is larger than the limit of ${describeBytes(PDF_BYTES)}.`);
  const bytes = Buffer.from(await pdf.arrayBuffer());
  if (!bytes.subarray(0, 1024).includes('%PDF-')) throw refusalAt('pdf', 'This file is not a PDF.');
  return bytes;
}

/** A person may type 1.234,50 as well as 1234.50. */
function typedAmount(field: string, typed: unknown): Decimal | undefined {
  if (typeof typed !== 'string') return undefined;
  const meanings = meaningsOfAmount(typed.trim());
  if (meanings.length > 1) throw refusalAt(field, `That can mean ${meanings.join(' or ')}. Write one of these.`);
  return meanings[0] ?? typed;
}

/** With `correctsId`, it takes the place of that document, which was sent back. */
export async function submitOwnInvoice(
  ctx: Context,
  { pdf, ...stated }: Record<string, unknown>,
  correctsId?: number,
): Promise<Entered> {
  requireRole(ctx.actor, ['partner']);
  const partner = ctx.actor.partner!;
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    const corrects = correctsId === undefined ? undefined : await findReturned(tx, correctsId);
    const bytes = await readPdf(pdf);
    const amounts = { subtotal: typedAmount('subtotal', stated.subtotal), tax: typedAmount('tax', stated.tax) };
    const input = { ...stated, ...amounts, partner } as PartnerInvoiceInput;
    const { id: pdfBlobId } = await writeBlob(tx.db, [bytes]);
    const entered = await recordPartnerInvoice(tx, input, { pdfBlobId }, corrects);
    const { outcome, invoice } = entered;
    if (outcome === 'repeat') await deleteBlob(tx.db, pdfBlobId);
    else if (invoice.kind === 'invoice' && isSelfBilled(await findContract(tx.db, partner), invoice.period))
      throw refusalAt(
        'period',
        `Under the agreement, your invoice for ${monthName(invoice.period)} is written for you.`,
      );
    else {
      const title = `Approve ${money(invoice.total, invoice.currency)} from ${partner}`;
      await notify(tx, { roles: FINANCE, title, href: `/invoices/${invoice.id}` });
    }
    return { outcome, invoice: invoiceForPartner(invoice) };
  });
}

async function findReturned({ db, actor }: TxContext, id: number): Promise<Invoice> {
  const [invoice] = await db
    .select()
    .from(invoices)
    .where(and(eq(invoices.id, validate(invoiceIdSchema, id)), invoicesVisibleTo(actor)));
  if (!invoice) throw new NotFound('There is no such invoice.');
  if (!invoice.returnedToPartner)
    throw new Refusal('Only a document that was sent back can be corrected. Reload the page.');
  return invoice;
}
