import { expect, test } from 'vitest';
import { electronicAddress } from '@/lib/contracts/partners/electronic-address';
import type { Party } from '@/lib/settlement/books/position';
import type { InvoiceDocument } from './invoice-pdf';
import { standardOf } from './ubl-standards';
import { writeUbl } from './write-ubl';

const address = { street: '1 Example Street', city: 'Example', postalCode: '1000' };
const SELF: Party = {
  wriCode: 'FRASLF',
  name: 'Own',
  country: 'FR',
  address,
  taxId: 'FR40303265045',
  electronicAddress: '0088:7300010000001',
  bank: { iban: 'NL91ABNA0417164300' },
};
const PARTNER: Party = {
  wriCode: 'DEUONE',
  name: 'One',
  country: 'DE',
  address,
  taxId: 'DE123456789',
  electronicAddress: '9930:DE123456789',
  buyerReference: 'PO-7',
};

type Changes = Partial<InvoiceDocument> & { self?: Partial<Party>; partner?: Partial<Party> };

function documentWith({ self, partner, ...changes }: Changes): InvoiceDocument {
  return {
    ...{
      kind: 'invoice',
      number: 'INV-1',
      period: '2026-10',
      issueDate: '2026-11-03',
      dueDate: '2026-12-03',
      note: '',
    },
    ...{
      currency: 'EUR',
      subtotal: '100.00',
      tax: '20.00',
      total: '120.00',
      reverseCharge: false,
      paymentTermsDays: 30,
    },
    ...{ fileCurrency: 'EUR', rate: '1', rateDate: null, agreementReference: 'RA-1' },
    lines: [{ description: 'Data', amount: '100.00', tax: '20.00' }],
    taxes: [{ name: 'VAT', percent: '20', amount: '20.00' }],
    parties: { self: { ...SELF, ...self }, partner: { ...PARTNER, ...partner } },
    ...changes,
  };
}

const UNTAXED = { tax: '0', total: '100.00', taxes: [] };
const CREDIT = { kind: 'credit', credited: { number: 'INV-0', issueDate: '2026-10-03' } } as const;
const GERMAN = {
  country: 'DE',
  taxId: 'DE999999999',
  contact: { name: 'Billing', phone: '+49 30 1234', email: 'b@own.example' },
};
const PEPPOL = '#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0</cbc:CustomizationID>';

test.each<[string, Changes, string]>([
  ['PEPPOL-EN16931-R001', {}, '<cbc:ProfileID>urn:fdc:peppol.eu:2017:poacc:billing:01:1.0<'],
  ['PEPPOL-EN16931-R003', {}, '<cbc:BuyerReference>PO-7<'],
  ['PEPPOL-EN16931-R010', {}, '<cbc:EndpointID schemeID="9930">DE123456789<'],
  ['PEPPOL-EN16931-P0101, a credit note', CREDIT, '<cbc:CreditNoteTypeCode>381<'],
  ['BR-AE-10, reverse charge', { ...UNTAXED, reverseCharge: true }, '<cbc:TaxExemptionReasonCode>VATEX-EU-AE<'],
  ['BR-DEC-18, yen', { currency: 'JPY' }, '<cbc:PayableAmount currencyID="JPY">120<'],
  ['BR-CO-26, no tax ID', { ...UNTAXED, self: { taxId: undefined } }, '<cbc:ID>FRASLF<'],
  ['BR-CL-14, Kosovo', { partner: { country: 'XK', taxId: 'XK1' } }, '<cbc:IdentificationCode>1A<'],
  ['DE-R-001, a German credit note', { ...CREDIT, self: GERMAN }, '<cbc:PaymentMeansCode>97<'],
  [
    'DK-R-014',
    { self: { country: 'DK', taxId: 'DK12345678', electronicAddress: '0184:DK12345678' } },
    '<cbc:CompanyID schemeID="0184">',
  ],
])('Peppol is declared, and %s is kept', (_, changes, part) => {
  const xml = writeUbl(documentWith(changes));
  expect(xml).toContain(PEPPOL);
  expect(xml).toContain(part);
});

test('BR-O-02 and PEPPOL-EN16931-R008: outside the scope of VAT no VAT ID is stated, and no element is empty', () => {
  const xml = writeUbl(documentWith({ ...UNTAXED, note: ' \u0001' }));
  expect(xml).not.toMatch(/CompanyID>\s*<cac:TaxScheme>\s*<cbc:ID>VAT|<cbc:\w+>\s*<\//);
});

test.each<[string, Changes]>([
  ['PEPPOL-EN16931-R003', { partner: { buyerReference: undefined } }],
  ['PEPPOL-EN16931-R010', { partner: { electronicAddress: undefined } }],
  ['PEPPOL-EN16931-R020', { self: { electronicAddress: undefined } }],
  ['DE-R-002', { self: { ...GERMAN, contact: undefined } }],
  ['DE-R-014', { ...UNTAXED, self: GERMAN }],
  ['DK-R-002', { self: { country: 'DK', taxId: 'DK12345678' } }],
  ['NL-R-001', { kind: 'credit', self: { country: 'NL', taxId: 'NL123456789B01' } }],
  ['NO-R-001', { self: { country: 'NO', taxId: 'NO123456789MVA' } }],
  ['SE-R-006', { self: { country: 'SE', taxId: 'SE556677889901' } }],
])('a document that breaks %s declares EN 16931 alone', (rule, changes) => {
  expect(standardOf(documentWith(changes)).breaches).toMatchObject([{ rule }]);
  expect(writeUbl(documentWith(changes))).toContain('<cbc:CustomizationID>urn:cen.eu:en16931:2017<');
});

test.each<[string, Changes]>([
  ['BR-S-02', { self: { taxId: undefined } }],
  ['BR-AE-02', { ...UNTAXED, reverseCharge: true, partner: { taxId: undefined } }],
  ['BR-CO-17', { currency: 'JPY', tax: '21' }],
  ['BR-CO-17', { subtotal: '1000.00', tax: '4.00', taxes: [{ name: 'Levy', percent: '0.4', amount: '4.00' }] }],
  ['BR-CO-04', { taxes: [{ name: 'Levy', amount: '20.00' }] }],
  ['BR-CL-04', { currency: 'HRK' }],
  ['BR-CL-08', { note: 'Order #123#' }],
  ['BR-11', { partner: { country: undefined } }],
])('a document that breaks %s declares nothing', (rule, changes) => {
  expect(standardOf(documentWith(changes)).breaches).toMatchObject([{ rule }]);
  expect(writeUbl(documentWith(changes))).not.toMatch(/CustomizationID|ProfileID/);
});

test.each([
  ['PEPPOL-COMMON-R040', '0088:7300010000001', '0088:7300010000002'],
  ['PEPPOL-COMMON-R041', '0192:991825827', '0192:991825828'],
  ['PEPPOL-COMMON-R042', '0184:12345678', '0184:1234567'],
  ['PEPPOL-COMMON-R043', '0208:0403170701', '0208:0403170702'],
  ['PEPPOL-COMMON-R049', '0007:2021005489', '0007:2021005488'],
  ['PEPPOL-COMMON-R050', '0151:51824753556', '0151:51824753557'],
  ['PEPPOL-EN16931-CL008', '9930:DE123456789', '1234:5678'],
])('%s is checked when an address is entered', (_, good, bad) => {
  expect([good, bad].map((each) => electronicAddress.safeParse(each).success)).toEqual([true, false]);
});
