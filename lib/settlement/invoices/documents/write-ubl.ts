import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare, divide, isZero, multiply, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import type { Party } from '@/lib/settlement/books/position';
import { firstDay, lastDay } from '@/lib/core/time/calendar';
import { taxName, type InvoiceLine } from './invoice';
import { rateNote, REVERSE_CHARGE_NOTE, type InvoiceDocument } from './invoice-pdf';

type Lines = string[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const escape = (text: string): string =>
  text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '')
    .replace(/[&<>"]/g, (mark) => ENTITIES[mark]);

/** A basic element, left out when it has no value. */
function field(name: string, value: string | null | undefined | false, attributes: string = ''): Lines {
  return value ? [`<cbc:${name}${attributes}>${escape(value)}</cbc:${name}>`] : [];
}

/** An aggregate element, left out when it is empty. */
function group(name: string, ...children: Lines[]): Lines {
  const inner = children.flat();
  return inner.length ? [`<cac:${name}>`, ...inner.map((line) => `  ${line}`), `</cac:${name}>`] : [];
}

const scheme = (id: string): Lines => group('TaxScheme', field('ID', id));

/** UNCL 5305: standard rate, zero rate, reverse charge, outside the scope of VAT. Null: no single category fits. */
type Category = { code: 'S' | 'Z' | 'AE' | 'O'; percent?: Decimal } | null;

function vatCategory({ taxes, tax, reverseCharge }: InvoiceDocument): Category {
  if (reverseCharge) return { code: 'AE', percent: '0' };
  const percent = taxes.length === 1 ? taxes[0].percent : undefined;
  if (percent === undefined) return isZero(tax) ? { code: 'O' } : null;
  return { code: isZero(percent) ? 'Z' : 'S', percent };
}

/** Whether the document can meet EN 16931, which allows two decimal places and wants the parties identified. */
function followsEn16931(invoice: InvoiceDocument): boolean {
  const category = vatCategory(invoice);
  const { self, partner } = invoice.parties;
  if (!category || currencyPlaces(invoice.currency) > 2 || !self.country || !partner.country) return false;
  if (category.code === 'O') return true;
  // Tax is rounded on each session, and the standard's validators let it stray from the rate by less than one unit.
  const byRate = divide(multiply(invoice.subtotal, category.percent ?? '0'), '100', 2);
  if (compare(abs(subtract(invoice.tax, byRate)), '1') >= 0) return false;
  return !!self.taxId && (category.code !== 'AE' || isVatId(partner));
}

/** A VAT identifier begins with its country's code, EL for Greece. */
function isVatId({ taxId, country }: Party): boolean {
  return !!taxId && !!country && taxId.startsWith(country === 'GR' ? 'EL' : country);
}

function party(role: string, details: Party, category: Category): Lines {
  const { address, taxId } = details;
  // A document outside the scope of VAT may state no VAT identifier.
  const taxScheme = isVatId(details) && category?.code !== 'O' ? 'VAT' : 'TAX';
  return group(
    role,
    group(
      'Party',
      group('PartyIdentification', field('ID', details.wriCode)),
      group(
        'PostalAddress',
        field('StreetName', address?.street),
        field('CityName', address?.city),
        field('PostalZone', address?.postalCode),
        group('Country', field('IdentificationCode', details.country)),
      ),
      taxId ? group('PartyTaxScheme', field('CompanyID', taxId), scheme(taxScheme)) : [],
      group('PartyLegalEntity', field('RegistrationName', details.name)),
    ),
  );
}

/** UBL 2.1. The order of elements is the schema's. */
export function writeUbl(invoice: InvoiceDocument): string {
  const { currency, parties, credited } = invoice;
  const isInvoice = invoice.kind === 'invoice';
  const root = isInvoice ? 'Invoice' : 'CreditNote';
  const category = vatCategory(invoice);
  const amount = (name: string, value: Decimal): Lines =>
    field(name, round(value, currencyPlaces(currency)), ` currencyID="${escape(currency)}"`);
  const categoryFields = category ? [...field('ID', category.code), ...field('Percent', category.percent)] : [];
  const exemption = category?.code === 'AE' || category?.code === 'O' ? `VATEX-EU-${category.code}` : undefined;
  const subtotals = category
    ? group(
        'TaxSubtotal',
        amount('TaxableAmount', invoice.subtotal),
        amount('TaxAmount', invoice.tax),
        group('TaxCategory', categoryFields, field('TaxExemptionReasonCode', exemption), scheme('VAT')),
      )
    : invoice.taxes.flatMap((tax) =>
        group(
          'TaxSubtotal',
          tax.percent ? amount('TaxableAmount', invoice.subtotal) : [],
          amount('TaxAmount', tax.amount),
          group(
            'TaxCategory',
            field('ID', 'S'),
            field('Name', taxName(tax)),
            field('Percent', tax.percent),
            scheme('OTH'),
          ),
        ),
      );
  // A price is never negative, so a deduction is minus one of it.
  const line = (item: InvoiceLine, index: number): Lines =>
    group(
      `${root}Line`,
      field('ID', String(index + 1)),
      field(
        isInvoice ? 'InvoicedQuantity' : 'CreditedQuantity',
        compare(item.amount, '0') < 0 ? '-1' : '1',
        ' unitCode="C62"',
      ),
      amount('LineExtensionAmount', item.amount),
      group(
        'Item',
        field('Description', item.detail),
        field('Name', item.description),
        category ? group('ClassifiedTaxCategory', categoryFields, scheme('VAT')) : [],
      ),
      group('Price', amount('PriceAmount', abs(item.amount))),
    );
  const bank = parties.self.bank;
  const account = bank?.iban ?? bank?.account;
  const notes = [invoice.note, rateNote(invoice), invoice.reverseCharge && REVERSE_CHARGE_NOTE];

  const body = [
    field('UBLVersionID', '2.1'),
    field('CustomizationID', followsEn16931(invoice) && 'urn:cen.eu:en16931:2017'),
    field('ID', invoice.number),
    field('IssueDate', invoice.issueDate),
    field('DueDate', isInvoice && invoice.dueDate),
    field(`${root}TypeCode`, isInvoice ? '380' : '381'),
    field('Note', notes.filter(Boolean).join('\n')),
    field('DocumentCurrencyCode', currency),
    group('InvoicePeriod', field('StartDate', firstDay(invoice.period)), field('EndDate', lastDay(invoice.period))),
    group(
      'BillingReference',
      group('InvoiceDocumentReference', field('ID', credited?.number), field('IssueDate', credited?.issueDate)),
    ),
    group('ContractDocumentReference', field('ID', invoice.agreementReference)),
    party('AccountingSupplierParty', parties.self, category),
    party('AccountingCustomerParty', parties.partner, category),
    isInvoice && account
      ? group(
          'PaymentMeans',
          field('PaymentMeansCode', '30'),
          field('PaymentID', invoice.number),
          group(
            'PayeeFinancialAccount',
            field('ID', account),
            field('Name', bank?.holder ?? parties.self.name),
            group('FinancialInstitutionBranch', field('ID', bank?.bic)),
          ),
        )
      : [],
    group(
      'PaymentTerms',
      field('Note', isInvoice ? `Due within ${invoice.paymentTermsDays} days` : 'Set off against what is owed'),
    ),
    group('TaxTotal', amount('TaxAmount', invoice.tax), subtotals),
    group(
      'LegalMonetaryTotal',
      amount('LineExtensionAmount', invoice.subtotal),
      amount('TaxExclusiveAmount', invoice.subtotal),
      amount('TaxInclusiveAmount', invoice.total),
      amount('PayableAmount', invoice.total),
    ),
    ...invoice.lines.map(line),
  ];
  const namespace = (name: string): string => `"urn:oasis:names:specification:ubl:schema:xsd:${name}-2"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<${root} xmlns=${namespace(root)}`,
    `  xmlns:cac=${namespace('CommonAggregateComponents')}`,
    `  xmlns:cbc=${namespace('CommonBasicComponents')}>`,
    ...body.flat().map((text) => `  ${text}`),
    `</${root}>\n`,
  ].join('\n');
}
