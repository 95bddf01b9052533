import { isSEPACountry, isValidIBAN } from 'ibantools';
import { isPayableCurrency } from '@/lib/core/money/currency';
import { compare, type Decimal } from '@/lib/core/money/decimal';
import type { Party } from '@/lib/settlement/books/position';

// What banks ask of a credit transfer beyond the schema. Nothing that names a party or an account is ever cut or dropped.

const SPELLINGS: Record<string, string> = {
  ...{ ß: 'ss', Æ: 'AE', æ: 'ae', Œ: 'OE', œ: 'oe', Ø: 'O', ø: 'o', Ł: 'L', ł: 'l', Đ: 'D', đ: 'd' },
  ...{ Ð: 'D', ð: 'd', Þ: 'Th', þ: 'th', ı: 'i', Ħ: 'H', ħ: 'h', Ə: 'E', ə: 'e' },
  ...{ '&': '+', '’': "'", '‘': "'", '"': "'", '–': '-', '—': '-', _: '-', '[': '(', ']': ')' },
};

const spelled = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/./gu, (character) => SPELLINGS[character] ?? character);

/** In the Latin set that SEPA and SWIFT share. */
export function bankText(text: string | undefined): string {
  return spelled(text ?? '')
    .replace(/[^a-zA-Z\d/\-?:().,'+]+/g, ' ')
    .trim();
}

export const accountOf = (party: Pick<Party, 'bank'> | undefined): string =>
  (party?.bank?.iban || party?.bank?.account || '').replaceAll(' ', '');

export const holderOf = ({ bank, name }: Party): string => bank?.holder ?? name;

export const isSepaAccount = (account: string, currency: string): boolean =>
  currency === 'EUR' && isValidIBAN(account) && isSEPACountry(account.slice(0, 2));

export const isSepa = (debtor: Party, creditor: Party, currency: string): boolean =>
  [debtor, creditor].every((party) => isSepaAccount(accountOf(party), currency));

/** ISO 20022's clearing systems by country, with the form of their codes. */
const CLEARING_SYSTEMS: Record<string, [system: string, form: RegExp]> = {
  AU: ['AUBSB', /^\d{6}$/],
  CA: ['CACPA', /^\d{9}$/],
  CN: ['CNAPS', /^\d{12}$/],
  DE: ['DEBLZ', /^\d{8}$/],
  GB: ['GBDSC', /^\d{6}$/],
  HK: ['HKNCC', /^\d{3}$/],
  IN: ['INFSC', /^[A-Z\d]{11}$/],
  JP: ['JPZGN', /^\d{7}$/],
  KR: ['KRBOK', /^\d{7}$/],
  NZ: ['NZNCC', /^\d{6}$/],
  SG: ['SGIBG', /^\d{7}$/],
  TW: ['TWNCC', /^\d{7}$/],
  US: ['USABA', /^\d{9}$/],
  ZA: ['ZANCC', /^\d{6}$/],
};

const bankCountryOf = ({ bank, country }: Party): string =>
  bank?.iban?.slice(0, 2) ?? bank?.bic?.slice(4, 6) ?? country ?? '';
export const clearingSystemOf = (party: Party): string | undefined => CLEARING_SYSTEMS[bankCountryOf(party)]?.[0];

/** An address needs its town and its country. With less, none is written. */
export const hasAddress = ({ address, country }: Party): boolean => !!address?.city && !!country;

function textFault(name: string, text: string | undefined, most: number): string | undefined {
  if (/[^\P{L}a-zA-Z]/u.test(spelled(text ?? '')) || (text && !bankText(text)))
    return `${name} is not in Latin letters`;
  return bankText(text).length > most ? `${name} has more than ${most} characters` : undefined;
}

/** `whose` begins each sentence. */
function partyFault(whose: string, party: Party, needsAddress: boolean): string | undefined {
  const { bank, address } = party;
  const account = accountOf(party);
  const [system, form] = CLEARING_SYSTEMS[bankCountryOf(party)] ?? [];
  const faults = [
    account.length > 34 && 'account number has more than 34 characters',
    bankText(account) !== account && 'account number has a character that banks do not take',
    !bank?.iban && !bank?.bic && !bank?.clearingCode && 'account has no IBAN, so it needs a BIC or a clearing code',
    bank?.clearingCode && form && !form.test(bank.clearingCode) && `clearing code is not of the form of ${system}`,
    textFault('account holder', holderOf(party), 70),
    needsAddress && !hasAddress(party) && 'city and country must be on record for a payment abroad',
    ...(hasAddress(party)
      ? [
          textFault('street', address?.street, 70),
          textFault('city', address?.city, 35),
          textFault('postal code', address?.postalCode, 16),
        ]
      : []),
  ];
  const fault = faults.find(Boolean);
  return fault ? `${whose} ${fault}` : undefined;
}

const LARGEST_IN_SEPA = '999999999.99';

/** Why a bank would refuse the transfer. */
export function transferFault(debtor: Party, creditor: Party, amount: Decimal, currency: string): string | undefined {
  if (!isPayableCurrency(currency))
    return `No bank pays in ${currency}. Pay it in another currency, and match that debit`;
  if (!accountOf(creditor)) return 'No bank account on record';
  if (!accountOf(debtor)) return 'Our own bank account is not on record';
  const inSepa = isSepa(debtor, creditor, currency);
  if (inSepa && compare(amount, LARGEST_IN_SEPA) > 0) return 'The amount is more than one SEPA transfer can hold';
  const isAbroad = !inSepa && bankCountryOf(debtor) !== bankCountryOf(creditor);
  return partyFault('The partner’s', creditor, isAbroad) ?? partyFault('Our', debtor, false);
}
