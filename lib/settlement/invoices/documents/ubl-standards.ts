import { isNorwegianNumber, splitAddress } from '@/lib/contracts/partners/electronic-address';
import { currencyPlaces, isPayableCurrency } from '@/lib/core/money/currency';
import { abs, compare, divide, isZero, multiply, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import type { Party } from '@/lib/settlement/books/position';
import { sellerAndBuyer } from './invoice';
import type { InvoiceDocument } from './invoice-pdf';

// Which standards a document of ours meets. Only the rules that its content can break are here: the writer keeps the rest.

export type Judged = Omit<InvoiceDocument, 'number' | 'issueDate' | 'dueDate'>;

/** UNCL 5305: standard rate, zero rate, reverse charge, outside the scope of VAT. Null: no single category fits. */
export type Category = { code: 'S' | 'Z' | 'AE' | 'O'; percent?: Decimal } | null;

export interface Breach {
  rule: string;
  cause: string;
}

export interface Standard {
  name: 'Peppol BIS Billing 3' | 'EN 16931' | 'UBL 2.1';
  /** What keeps it from the next one up. */
  breaches: Breach[];
}

type Rule = [rule: string, isBroken: boolean, cause: string];

export function vatCategory({ taxes, tax, reverseCharge }: Judged): Category {
  if (reverseCharge) return { code: 'AE', percent: '0' };
  const percent = taxes.length === 1 ? taxes[0].percent : undefined;
  if (percent === undefined) return isZero(tax) ? { code: 'O' } : null;
  return { code: isZero(percent) ? 'Z' : 'S', percent };
}

/** A VAT identifier begins with its country's code, EL for Greece. The standard's list has none for Kosovo. */
function isVatId({ taxId, country }: Party): boolean {
  return !!taxId && !!country && country !== 'XK' && taxId.startsWith(country === 'GR' ? 'EL' : country);
}

/** A document outside the scope of VAT may state no VAT identifier. */
export const statesVatId = (party: Party, category: Category): boolean => isVatId(party) && category?.code !== 'O';

/** The registers whose number Peppol wants as the legal ID of that country's companies. */
const REGISTERS: Record<string, string> = { DK: '0184', IS: '0196' };

export function legalIdOf({ country = '', electronicAddress }: Party): { scheme: string; id: string } | undefined {
  const address = splitAddress(electronicAddress ?? '');
  return address.scheme === REGISTERS[country] ? address : undefined;
}

/** Too new to be on the lists of every release of the rules. */
const NEW_CURRENCIES = ['SLE', 'STN', 'VED', 'XCG', 'ZWG'];

function europeanRules(invoice: Judged): Rule[] {
  const { currency, subtotal, tax } = invoice;
  const { seller, buyer } = sellerAndBuyer(invoice);
  const [sellers, buyers] = invoice.selfBilled ? ['The partner’s', 'Our'] : ['Our', 'The partner’s'];
  const category = vatCategory(invoice);
  const { code, percent = '0' } = category ?? {};
  // Tax is rounded on each session. The rules let it stray by less than one unit, and take a rate below 0.5% for none.
  const strays = isZero(round(percent, 0)) && !isZero(round(tax, code === 'S' ? 0 : 2));
  const isOffRate = compare(abs(subtract(abs(tax), divide(multiply(abs(subtotal), percent), '100', 2))), '1') >= 0;
  const isListed = (isPayableCurrency(currency) || currency === 'XDR') && !NEW_CURRENCIES.includes(currency);
  return [
    ['BR-CO-04', !category, 'Its taxes are not one VAT rate'],
    ['BR-DEC-09', currencyPlaces(currency) > 2, `${currency} has more than two decimal places`],
    ['BR-CL-04', !isListed, `${currency} is not on the standard’s list of currencies`],
    ['BR-09', !seller.country, `${sellers} country is not on record`],
    ['BR-11', !buyer.country, `${buyers} country is not on record`],
    ['BR-CO-17', !!category && (strays || isOffRate), 'Its tax is not its rate of the subtotal'],
    [`BR-${code}-02`, !!category && code !== 'O' && !seller.taxId, `${sellers} tax ID is not on record`],
    ['BR-AE-02', code === 'AE' && !isVatId(buyer), `Reverse charge needs ${buyers.toLowerCase()} VAT ID`],
    [
      'BR-CL-08',
      /^[^#]*#[^#]{3}#/u.test(invoice.note),
      'Its note has three characters between two #, which reads as a code',
    ],
  ];
}

const hasAddress = ({ address }: Party, ...parts: ('street' | 'city' | 'postalCode')[]): boolean =>
  parts.every((part) => address?.[part]);

/** Peppol's rules for a seller of one country. */
function nationalRules(invoice: Judged): Rule[] {
  const { self, partner } = invoice.parties;
  const category = vatCategory(invoice);
  const [isHome, isInvoice] = [partner.country === self.country, invoice.kind === 'invoice'];
  const { taxId = '', contact } = self;
  const isVat = statesVatId(self, category);
  const lacksAccount = isInvoice && !(self.bank?.iban ?? self.bank?.account);
  const whole = ['street', 'city', 'postalCode'] as const;
  const isSwedishRate = ['6', '12', '25'].some((rate) => compare(rate, category?.percent ?? '0') === 0);
  const rules: Record<string, Rule[]> = {
    DE: isHome
      ? [
          ['DE-R-001', lacksAccount, 'Our bank account is not on record'],
          ['DE-R-002', !contact, 'None of our contacts has both a phone number and an e-mail address'],
          ['DE-R-003', !hasAddress(self, 'city', 'postalCode'), 'Our city or postal code is not on record'],
          [
            'DE-R-008',
            !hasAddress(partner, 'city', 'postalCode'),
            'The partner’s city or postal code is not on record',
          ],
          ['DE-R-014', category?.code === 'O', 'Within Germany it must state a VAT rate'],
        ]
      : [],
    DK: [
      ['DK-R-002', !legalIdOf(self), 'Our electronic address must be our CVR number, scheme 0184'],
      ['DK-R-005', isHome, 'Within Denmark it must state Danish means of payment'],
    ],
    GR: [['GR-R-001', true, 'A Greek seller must state the tax authority’s mark']],
    IS: [
      ['IS-R-002', !legalIdOf(self), 'Our electronic address must be our kennitala, scheme 0196'],
      ['IS-R-003', !hasAddress(self, 'street', 'postalCode'), 'Our street or postal code is not on record'],
      ['IS-R-004', isHome && !legalIdOf(partner), 'The partner’s electronic address must be its kennitala'],
      ['IS-R-005', isHome && !hasAddress(partner, 'street', 'postalCode'), 'The partner’s address is not whole'],
    ],
    IT: [
      [
        'IT-R-001',
        !!taxId && !isVat && !/^[A-Z\d]{11,16}$/.test(taxId),
        'Our tax ID is not 11 to 16 letters and digits',
      ],
      ['IT-R-002', !hasAddress(self, ...whole), 'Our address is not whole'],
    ],
    NL: [
      ['NL-R-001', !isInvoice && !invoice.credited, 'A Dutch credit note must name an invoice'],
      ['NL-R-002', !hasAddress(self, ...whole), 'Our address is not whole'],
      ['NL-R-004', isHome && !hasAddress(partner, ...whole), 'The partner’s address is not whole'],
      ['NL-R-007', lacksAccount, 'Our bank account is not on record'],
    ],
    NO: [
      [
        'NO-R-001',
        isVat && !isNorwegianNumber(/^NO(.*)MVA$/.exec(taxId)?.[1] ?? ''),
        'Our VAT ID is not NO, the organisation number and MVA',
      ],
    ],
    SE: [
      ['SE-R-001', isVat && !/^SE\d{12}$/.test(taxId), 'Our VAT ID is not SE and twelve digits'],
      ['SE-R-006', isVat && category?.code === 'S' && !isSwedishRate, 'Swedish VAT is 6, 12 or 25%'],
    ],
  };
  return rules[self.country ?? ''] ?? [];
}

function peppolRules(invoice: Judged): Rule[] {
  if (invoice.selfBilled)
    return [['PEPPOL-EN16931-P0100', true, 'Peppol’s billing profile has no self-billed documents']];
  const { self, partner } = invoice.parties;
  return [
    ['PEPPOL-EN16931-R020', !self.electronicAddress, 'Our electronic address is not on record'],
    ['PEPPOL-EN16931-R010', !partner.electronicAddress, 'The partner’s electronic address is not on record'],
    ['PEPPOL-EN16931-R003', !partner.buyerReference, 'The partner’s buyer reference is not on record'],
    ...nationalRules(invoice),
  ];
}

export function standardOf(invoice: Judged): Standard {
  const [european, peppol] = [europeanRules, peppolRules].map((rules) =>
    rules(invoice).flatMap(([rule, isBroken, cause]) => (isBroken ? { rule, cause } : [])),
  );
  if (european.length > 0) return { name: 'UBL 2.1', breaches: european };
  return { name: peppol.length > 0 ? 'EN 16931' : 'Peppol BIS Billing 3', breaches: peppol };
}
