import { expect, test } from 'vitest';
import type { Party } from '@/lib/settlement/books/position';
import { transferFault } from '@/lib/settlement/payments/bank-rules';
import { writePain001 } from './write-pain001';

const US: Party = { wriCode: 'NLDSLF', name: 'Own Network', country: 'NL', bank: { iban: 'NL91ABNA0417164300' } };
const GERMAN: Party = {
  wriCode: 'DEUONE',
  name: 'Brand',
  country: 'DE',
  bank: { iban: 'DE89370400440532013000', holder: 'Größe & Søn <GmbH>' },
};
const AMERICAN: Party = {
  wriCode: 'USAONE',
  name: 'Lake Inc',
  country: 'US',
  address: { city: 'Duluth' },
  bank: { account: '12345678', clearingCode: '021000021' },
};

test('SEPA has a batch of its own, and all is in the banks’ characters', () => {
  const transfers = [GERMAN, AMERICAN].map((creditor, place) => ({
    ...{ endToEndId: `PAY-${place}`, debtor: US, creditor, amount: '10', currency: 'EUR' },
    references: ['PAY', 'X'.repeat(140), '請求-7'],
  }));
  const xml = writePain001({ messageId: 'M', createdAt: new Date(0), executeOn: '2027-01-05', transfers });
  const [, sepa, abroad] = xml.replace(/>\s+</g, '><').split('<PmtInf>');
  expect(sepa).toContain('<PmtTpInf><SvcLvl><Cd>SEPA</Cd></SvcLvl></PmtTpInf>');
  expect(sepa).toContain('<ChrgBr>SLEV</ChrgBr>');
  expect(sepa).toContain('<Cdtr><Nm>Grosse + Son GmbH</Nm></Cdtr>');
  expect(abroad).not.toContain('SvcLvl');
  expect(abroad).toContain('<ChrgBr>SHAR</ChrgBr>');
  expect(abroad).toContain('<ClrSysId><Cd>USABA</Cd></ClrSysId><MmbId>021000021</MmbId>');
  expect(abroad).toContain('<PstlAdr><TwnNm>Duluth</TwnNm><Ctry>US</Ctry></PstlAdr>');
  expect(abroad).toContain('<Ustrd>PAY -7</Ustrd>');
});

test.each<[string, Partial<Party>, string?]>([
  ['No bank pays in XDR', {}, 'XDR'],
  ['No bank account on record', { bank: {} }],
  ['account number has more than 34 characters', { bank: { account: '1'.repeat(35), bic: 'EXAMUS33' } }],
  ['account number has a character', { bank: { account: '普通1234567', bic: 'EXAMJPJT' } }],
  ['needs a BIC or a clearing code', { bank: { account: '1234567' } }],
  ['clearing code is not of the form of USABA', { bank: { account: '1234567', clearingCode: '123' } }],
  ['account holder is not in Latin letters', { name: 'ひかり Air' }],
  ['account holder has more than 70 characters', { name: 'A'.repeat(71) }],
  ['city is not in Latin letters', { address: { city: 'Москва' } }],
  ['city and country must be on record', { address: {} }],
])('a transfer is refused: %s', (fault, changes, currency = 'USD') => {
  expect(transferFault(US, AMERICAN, '10', 'USD')).toBeUndefined();
  expect(transferFault(US, { ...AMERICAN, ...changes }, '10', currency)).toContain(fault);
});
