import { SaxesParser } from 'saxes';
import { Refusal } from '@/lib/core/errors/refusal';
import { compare, isDecimal, negate, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { daySchema, type Day } from '@/lib/core/time/calendar';

export interface UblParty {
  names: string[];
  identifiers: string[];
}

export interface UblDocument {
  kind: 'invoice' | 'credit';
  number: string;
  issueDate: Day;
  dueDate?: Day;
  periodStart?: Day;
  creditsNumber?: string;
  currency: string;
  subtotal: Decimal;
  tax: Decimal;
  total: Decimal;
  /** The amount due: the total, less what was paid in advance, with any rounding. */
  payable: Decimal;
  supplier: UblParty;
  customer: UblParty;
  /** The account that it asks to be paid into. */
  account?: string;
  lines: { description: string; amount: Decimal }[];
}

interface Element {
  name: string;
  line: number;
  text: string;
  currency?: string;
  children: Element[];
}

const MAX_CHARACTERS = 20_000_000;
/** From UN/CEFACT's list 1001. */
const CREDIT_TYPES = ['81', '83', '261', '262', '296', '308', '381', '396', '420', '458', '532'];
const PRO_FORMA = '325';

function parse(xml: string): Element {
  if (xml.length > MAX_CHARACTERS) throw new Refusal('This is too large for an invoice: the limit is 20 MB.');
  const parser = new SaxesParser();
  const stack: Element[] = [{ name: '', line: 1, text: '', children: [] }];
  const top = (): Element => stack[stack.length - 1];
  const addText = (text: string): void => void (top().text += text);
  parser.on('opentag', ({ name, attributes }) => {
    const element = {
      name: name.replace(/^.*:/, ''),
      line: parser.line,
      text: '',
      currency: attributes.currencyID,
      children: [],
    };
    top().children.push(element);
    stack.push(element);
  });
  parser.on('closetag', () => void stack.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', (error) => {
    throw new Refusal(`The XML is broken at ${error.message}`);
  });
  parser.write(xml.replace(/^\ufeff/, '')).close();
  return stack[0].children[0];
}

function findAll(element: Element, path: string): Element[] {
  return path
    .split('/')
    .reduce((found, name) => found.flatMap((each) => each.children.filter((child) => child.name === name)), [element]);
}

const textsAt = (element: Element, ...paths: string[]): string[] =>
  paths.flatMap((path) => findAll(element, path).map((each) => each.text.trim())).filter(Boolean);

function required(element: Element, path: string): Element {
  const found = findAll(element, path).find((each) => each.text.trim());
  if (!found) throw new Refusal(`${element.name} on line ${element.line} has no ${path}.`);
  return found;
}

function dayOf(element: Element): Day {
  const day = element.text.trim().replace(/(Z|[+-]\d\d:\d\d)$/, '');
  if (daySchema.safeParse(day).success) return day;
  throw new Refusal(`${element.name} on line ${element.line} is not a date: "${day.slice(0, 40)}".`);
}

function amountOf(element: Element, currency: string): Decimal {
  const amount = element.text
    .trim()
    .replace(/^\+/, '')
    .replace(/(?<=^-?)\./, '0.');
  const place = `${element.name} on line ${element.line}`;
  if (!isDecimal(amount)) throw new Refusal(`${place} is not an amount: "${amount.slice(0, 40)}".`);
  if ((element.currency ?? currency) !== currency)
    throw new Refusal(`${place} is in ${element.currency}, not ${currency}.`);
  return amount;
}

function partyAt(root: Element, role: string): UblParty {
  const at = (...paths: string[]): string[] => textsAt(root, ...paths.map((path) => `${role}/Party/${path}`));
  return {
    names: at('PartyLegalEntity/RegistrationName', 'PartyName/Name'),
    identifiers: at('PartyIdentification/ID', 'EndpointID', 'PartyTaxScheme/CompanyID', 'PartyLegalEntity/CompanyID'),
  };
}

/** A second TaxTotal may repeat the tax, in the seller's own currency or without its parts. */
function taxOf(root: Element, currency: string): Decimal {
  const totals = findAll(root, 'TaxTotal').flatMap((total) =>
    findAll(total, 'TaxAmount')
      .filter((each) => (each.currency ?? currency) === currency)
      .map((each) => ({ amount: amountOf(each, currency), hasParts: findAll(total, 'TaxSubtotal').length > 0 })),
  );
  const itemised = totals.filter(({ hasParts }) => hasParts).map(({ amount }) => amount);
  const counted = itemised.length > 0 ? sum(itemised) : totals[0]?.amount;
  const mayRepeat = itemised.length > 0 || findAll(root, 'TaxCurrencyCode').length > 0;
  const further = (itemised.length > 0 ? totals.filter(({ hasParts }) => !hasParts) : totals.slice(1))
    .map(({ amount }) => amount)
    .filter((amount) => !mayRepeat || compare(amount, counted) !== 0);
  return sum([counted ?? '0', ...further]);
}

/** Reads a UBL 2 Invoice or CreditNote. An invoice for less than zero, or with such a type code, is a credit note. */
export function readUbl(xml: string): UblDocument {
  const outer = parse(xml);
  // Peppol's envelope holds the document beside its header.
  const root = [outer, ...outer.children].find(({ name }) => name === 'Invoice' || name === 'CreditNote');
  if (!root) throw new Refusal('This is not a UBL invoice or credit note.');
  const [type] = textsAt(root, 'InvoiceTypeCode');
  if (type === PRO_FORMA) throw new Refusal('This is a pro forma invoice (type code 325). Ask for the final one.');
  const first = (...paths: string[]): Element | undefined => paths.flatMap((path) => findAll(root, path))[0];
  const optionalDay = (...paths: string[]): Day | undefined => {
    const element = first(...paths);
    return element && dayOf(element);
  };
  const inclusive = first('LegalMonetaryTotal/TaxInclusiveAmount');
  const totalElement = inclusive ?? required(root, 'LegalMonetaryTotal/PayableAmount');
  const currency =
    totalElement.currency && !first('DocumentCurrencyCode')
      ? totalElement.currency
      : required(root, 'DocumentCurrencyCode').text.trim();
  const amountAt = (name: string): Decimal | undefined => {
    const element = first(`LegalMonetaryTotal/${name}`);
    return element && amountOf(element, currency);
  };
  const prepaid = amountAt('PrepaidAmount');
  const stands = amountOf(totalElement, currency);
  const total = inclusive || !prepaid ? stands : sum([stands, prepaid]);
  const payable = amountAt('PayableAmount') ?? subtract(total, prepaid ?? '0');
  const tax = taxOf(root, currency);
  const subtotal = subtract(total, tax);
  const stated = first('LegalMonetaryTotal/TaxExclusiveAmount');
  const rounding = first('LegalMonetaryTotal/PayableRoundingAmount');
  if (stated && !rounding && compare(amountOf(stated, currency), subtotal) !== 0) {
    throw new Refusal(
      `TaxExclusiveAmount on line ${stated.line} and the tax of ${tax} do not add up to the total of ${total}.`,
    );
  }
  const isNegative = compare(total, '0') < 0;
  const signed = (amount: Decimal): Decimal => (isNegative ? negate(amount) : amount);
  return {
    // A credit's type code with a minus says the same thing twice.
    kind: CREDIT_TYPES.includes(type) || (root.name === 'CreditNote') !== isNegative ? 'credit' : 'invoice',
    number: required(root, 'ID').text.trim(),
    issueDate: dayOf(required(root, 'IssueDate')),
    dueDate: optionalDay('DueDate', 'PaymentMeans/PaymentDueDate'),
    periodStart: optionalDay(
      'InvoicePeriod/StartDate',
      'InvoicePeriod/EndDate',
      `${root.name}Line/InvoicePeriod/StartDate`,
    ),
    creditsNumber: textsAt(root, 'BillingReference/InvoiceDocumentReference/ID')[0],
    currency,
    subtotal: signed(subtotal),
    tax: signed(tax),
    total: signed(total),
    payable: signed(payable),
    supplier: partyAt(root, 'AccountingSupplierParty'),
    customer: partyAt(root, 'AccountingCustomerParty'),
    account: textsAt(root, 'PaymentMeans/PayeeFinancialAccount/ID')[0],
    lines: findAll(root, `${root.name}Line`).map((line, index) => ({
      description: textsAt(line, 'Item/Name', 'Item/Description')[0] ?? `Line ${index + 1}`,
      amount: signed(amountOf(required(line, 'LineExtensionAmount'), currency)),
    })),
  };
}
