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

/** Reads a UBL 2 Invoice or CreditNote. An invoice for less than zero is read as a credit note. */
export function readUbl(xml: string): UblDocument {
  const root = parse(xml);
  if (root.name !== 'Invoice' && root.name !== 'CreditNote')
    throw new Refusal('This is not a UBL invoice or credit note.');
  const first = (...paths: string[]): Element | undefined => paths.flatMap((path) => findAll(root, path))[0];
  const optionalDay = (...paths: string[]): Day | undefined => {
    const element = first(...paths);
    return element && dayOf(element);
  };
  const totalElement =
    first('LegalMonetaryTotal/TaxInclusiveAmount') ?? required(root, 'LegalMonetaryTotal/PayableAmount');
  const currency =
    totalElement.currency && !first('DocumentCurrencyCode')
      ? totalElement.currency
      : required(root, 'DocumentCurrencyCode').text.trim();
  const total = amountOf(totalElement, currency);
  // A second TaxTotal may repeat the tax in the seller's own currency.
  const taxElements = findAll(root, 'TaxTotal/TaxAmount').filter((each) => (each.currency ?? currency) === currency);
  const tax = sum(taxElements.map((each) => amountOf(each, currency)));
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
    kind: (root.name === 'CreditNote') !== isNegative ? 'credit' : 'invoice',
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
    supplier: partyAt(root, 'AccountingSupplierParty'),
    customer: partyAt(root, 'AccountingCustomerParty'),
    account: textsAt(root, 'PaymentMeans/PayeeFinancialAccount/ID')[0],
    lines: findAll(root, `${root.name}Line`).map((line, index) => ({
      description: textsAt(line, 'Item/Name', 'Item/Description')[0] ?? `Line ${index + 1}`,
      amount: signed(amountOf(required(line, 'LineExtensionAmount'), currency)),
    })),
  };
}
