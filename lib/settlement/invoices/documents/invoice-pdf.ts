import type { Invoice } from '@/db/schema/settlement';
import { createPdf, type PdfColumn, type PdfRow } from '@/lib/core/io/pdf/pdf';
import { addressLines, bankFacts } from '@/lib/settlement/books/parties';
import type { Parties } from '@/lib/settlement/books/position';
import { money } from '@/lib/settlement/books/wording';
import type { Day } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { grouped } from '@/lib/core/text/wording';
import { invoiceTitle, SELF_BILLING_NOTE, sellerAndBuyer, taxName } from './invoice';

/** Our invoice or credit note, with all that its two forms show. */
export interface InvoiceDocument extends Pick<
  Invoice,
  | 'kind'
  | 'period'
  | 'currency'
  | 'subtotal'
  | 'tax'
  | 'total'
  | 'lines'
  | 'taxes'
  | 'reverseCharge'
  | 'fileCurrency'
  | 'rate'
  | 'rateDate'
  | 'agreementReference'
  | 'paymentTermsDays'
  | 'note'
> {
  /** Null in a preview. */
  number: string | null;
  issueDate: Day;
  dueDate: Day;
  parties: Parties;
  selfBilled?: boolean;
  credited?: Pick<Invoice, 'number' | 'issueDate'>;
}

export const REVERSE_CHARGE_NOTE = 'Reverse charge: the customer accounts for the tax.';

export function rateNote(
  invoice: Pick<Invoice, 'fileCurrency' | 'currency' | 'rate' | 'rateDate'>,
): string | undefined {
  const { fileCurrency, currency, rate, rateDate } = invoice;
  if (!rate || !rateDate || fileCurrency === currency) return undefined;
  return `1 ${fileCurrency} = ${money(rate, currency)}, the rate of ${dateName(rateDate)}`;
}

export function invoicePdf(invoice: InvoiceDocument): Promise<Buffer> {
  const { parties, currency, credited } = invoice;
  const { seller, buyer } = sellerAndBuyer(invoice);
  const title = invoiceTitle(invoice);
  const isInvoice = invoice.kind === 'invoice';
  const pdf = createPdf({ title, createdAt: new Date(invoice.issueDate), footer: `${title} · ${parties.self.name}` });
  pdf.title(title, `Wholesale roaming services, ${monthName(invoice.period)}`);
  pdf.columns([
    { heading: 'From', lines: addressLines(seller) },
    { heading: 'To', lines: addressLines(buyer) },
  ]);
  const facts: [string, string | null | undefined | false][] = [
    ['Date of issue', invoice.number ? dateName(invoice.issueDate) : 'Not issued: this is a preview'],
    ['Credits', credited?.issueDate && `Invoice ${credited.number} of ${dateName(credited.issueDate)}`],
    ['Agreement', invoice.agreementReference],
    ['Your reference', buyer.buyerReference],
    ['Exchange rate', rateNote(invoice)],
  ];
  pdf.facts(facts.filter((fact): fact is [string, string] => !!fact[1]));

  const converted = invoice.fileCurrency !== currency && invoice.lines.some((line) => line.fileAmount);
  const row = (description: string, amount: string, fileAmount: string = ''): string[] =>
    converted ? [description, grouped(fileAmount), grouped(amount)] : [description, grouped(amount)];
  const headers = [...(converted ? [`Cleared in ${invoice.fileCurrency}`] : []), `Amount in ${currency}`];
  const rows: PdfRow[] = [
    ...invoice.lines.map((line) =>
      row([line.description, line.detail].filter(Boolean).join('\n'), line.amount, line.fileAmount),
    ),
    { cells: row('Subtotal', invoice.subtotal), bold: true },
    ...(invoice.taxes.length ? invoice.taxes.map((tax) => row(taxName(tax), tax.amount)) : [row('Tax', invoice.tax)]),
    { cells: row(isInvoice ? 'Total' : 'Total credited', `${invoice.total} ${currency}`), bold: true },
  ];
  pdf.table(
    [
      { header: 'Description', width: 5 },
      ...headers.map((header): PdfColumn => ({ header, width: 2.2, align: 'right' })),
    ],
    rows,
  );
  if (invoice.selfBilled) pdf.paragraph(SELF_BILLING_NOTE, { bold: true });
  if (invoice.reverseCharge) pdf.paragraph(REVERSE_CHARGE_NOTE, { bold: true });
  if (invoice.note) pdf.paragraph(invoice.note);

  if (isInvoice) {
    pdf.heading(`${money(invoice.total, currency)} is due by ${dateName(invoice.dueDate)}`);
    pdf.facts([...bankFacts(seller), ['Reference', invoice.number ?? 'The number drawn at issue']]);
    pdf.paragraph("Where we net our invoices, the month's netting statement says who pays the difference.", {
      muted: true,
      size: 8.5,
    });
  }
  pdf.paragraph('The UBL file issued with this document is its authoritative form.', { muted: true, size: 8.5 });
  return pdf.finish();
}
