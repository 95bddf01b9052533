import { splitAddress } from '@/lib/contracts/partners/electronic-address';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare, round, type Decimal } from '@/lib/core/money/decimal';
import type { Party } from '@/lib/settlement/books/position';
import { firstDay, lastDay } from '@/lib/core/time/calendar';
import { SELF_BILLING_NOTE, sellerAndBuyer, taxName, type InvoiceLine } from './invoice';
import { rateNote, REVERSE_CHARGE_NOTE, type InvoiceDocument } from './invoice-pdf';
import { legalIdOf, standardOf, statesVatId, vatCategory, type Category, type Standard } from './ubl-standards';

type Lines = string[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const escape = (text: string): string =>
  text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '')
    .replace(/[&<>"]/g, (mark) => ENTITIES[mark]);

/** A basic element, left out when it has no value. */
function field(name: string, value: string | null | undefined | false, attributes: string = ''): Lines {
  const text = escape(value || '');
  return text.trim() ? [`<cbc:${name}${attributes}>${text}</cbc:${name}>`] : [];
}

/** An aggregate element, left out when it is empty. */
function group(name: string, ...children: Lines[]): Lines {
  const inner = children.flat();
  return inner.length ? [`<cac:${name}>`, ...inner.map((line) => `  ${line}`), `</cac:${name}>`] : [];
}

const scheme = (id: string): Lines => group('TaxScheme', field('ID', id));

const DECLARATIONS: Record<Standard['name'], { customization?: string; profile?: string }> = {
  'UBL 2.1': {},
  'EN 16931': { customization: 'urn:cen.eu:en16931:2017' },
  'Peppol BIS Billing 3': {
    customization: 'urn:cen.eu:en16931:2017#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0',
    profile: 'urn:fdc:peppol.eu:2017:poacc:billing:01:1.0',
  },
};

/** UNCL 1001. */
const TYPE_CODES = { own: { invoice: '380', credit: '381' }, selfBilled: { invoice: '389', credit: '261' } };

const identifier = (name: string, address: { scheme: string; id: string } | undefined): Lines =>
  field(name, address?.id, ` schemeID="${escape(address?.scheme ?? '')}"`);

function party(role: string, details: Party, category: Category): Lines {
  const { address, taxId, country, contact } = details;
  const taxScheme = statesVatId(details, category) ? 'VAT' : 'TAX';
  return group(
    role,
    group(
      'Party',
      identifier('EndpointID', splitAddress(details.electronicAddress ?? '')),
      group('PartyIdentification', field('ID', details.wriCode)),
      group(
        'PostalAddress',
        field('StreetName', address?.street),
        field('CityName', address?.city),
        field('PostalZone', address?.postalCode),
        // The standard's list has its own code for Kosovo.
        group('Country', field('IdentificationCode', country === 'XK' ? '1A' : country)),
      ),
      taxId ? group('PartyTaxScheme', field('CompanyID', taxId), scheme(taxScheme)) : [],
      group('PartyLegalEntity', field('RegistrationName', details.name), identifier('CompanyID', legalIdOf(details))),
      group(
        'Contact',
        field('Name', contact?.name),
        field('Telephone', contact?.phone),
        field('ElectronicMail', contact?.email),
      ),
    ),
  );
}

/** UBL 2.1. The order of elements is the schema's. */
export function writeUbl(invoice: InvoiceDocument): string {
  const { currency, credited, selfBilled } = invoice;
  const { seller, buyer } = sellerAndBuyer(invoice);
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
  const bank = seller.bank;
  const account = bank?.iban ?? bank?.account;
  const notes = [
    selfBilled && SELF_BILLING_NOTE,
    invoice.note,
    rateNote(invoice),
    invoice.reverseCharge && REVERSE_CHARGE_NOTE,
  ];
  const { customization, profile } = DECLARATIONS[standardOf(invoice).name];
  // Within Germany even a credit note states its means of payment: 97 is clearing between partners.
  const isCleared = !isInvoice && !!profile && [seller, buyer].every(({ country }) => country === 'DE');

  const body = [
    field('UBLVersionID', '2.1'),
    field('CustomizationID', customization),
    field('ProfileID', profile),
    field('ID', invoice.number),
    field('IssueDate', invoice.issueDate),
    field('DueDate', isInvoice && invoice.dueDate),
    field(`${root}TypeCode`, TYPE_CODES[selfBilled ? 'selfBilled' : 'own'][invoice.kind]),
    field('Note', notes.filter(Boolean).join('\n')),
    field('DocumentCurrencyCode', currency),
    field('BuyerReference', buyer.buyerReference),
    group('InvoicePeriod', field('StartDate', firstDay(invoice.period)), field('EndDate', lastDay(invoice.period))),
    group(
      'BillingReference',
      group('InvoiceDocumentReference', field('ID', credited?.number), field('IssueDate', credited?.issueDate)),
    ),
    group('ContractDocumentReference', field('ID', invoice.agreementReference)),
    party('AccountingSupplierParty', seller, category),
    party('AccountingCustomerParty', buyer, category),
    isInvoice && account
      ? group(
          'PaymentMeans',
          field('PaymentMeansCode', '30'),
          field('PaymentID', invoice.number),
          group(
            'PayeeFinancialAccount',
            field('ID', account),
            field('Name', bank?.holder ?? seller.name),
            group('FinancialInstitutionBranch', field('ID', bank?.bic)),
          ),
        )
      : group('PaymentMeans', field('PaymentMeansCode', isCleared && '97')),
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
