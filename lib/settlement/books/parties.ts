import type { Db } from '@/db/client';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { loadFinanceSettings } from './finance-settings';
import type { Parties, Party } from './position';

export type PartiesOf = (partner: string, currency: string) => Parties;

/** Gives the details that a document shows of us and of a partner, as they stand now. Our account follows its currency. */
export async function loadParties(db: Db): Promise<PartiesOf> {
  const [{ self, operators }, { bankAccounts }] = await Promise.all([loadDirectory(db), loadFinanceSettings(db)]);
  const party = (wriCode: string): Party => {
    const operator = operators.get(wriCode);
    if (!operator) return { wriCode, name: wriCode };
    const { name, country, address, bank, taxId, electronicAddress, buyerReference } = operator;
    return { wriCode, name, country, address, bank, taxId, electronicAddress, buyerReference };
  };
  // Of the standards, only Peppol's German rules want a contact, so no other operator's is given away.
  const [contact] = self.contacts.flatMap(({ name, phone, email }) =>
    self.country === 'DE' && self.electronicAddress && phone && email ? { name, phone, email } : [],
  );
  const bankFor = (currency: string): Party['bank'] => {
    const own = bankAccounts.find((each) => each.currency === currency);
    if (!own) return self.bank;
    const { currency: _currency, number: _number, ...bank } = own;
    return bank;
  };
  return (partner, currency) => ({
    self: { ...party(self.wriCode), bank: bankFor(currency), contact },
    partner: party(partner),
  });
}

const REGIONS = new Intl.DisplayNames('en', { type: 'region' });
const present = (parts: (string | false | undefined)[]): string[] => parts.filter((part): part is string => !!part);

/** The name first. */
export function addressLines({ name, wriCode, address, country, taxId }: Party): string[] {
  return present([
    name,
    address?.street,
    present([address?.postalCode, address?.city]).join(' '),
    country && /^[A-Z]{2}$/.test(country) ? REGIONS.of(country) : country,
    `WRI code ${wriCode}`,
    taxId && `Tax ID ${taxId}`,
  ]);
}

export function bankFacts({ name, bank }: Party): [label: string, value: string][] {
  const facts: [string, string | undefined][] = [
    ['IBAN', bank?.iban?.replace(/\s/g, '').replace(/(.{4})(?=.)/g, '$1 ')],
    ['Account', bank?.account],
    ['BIC', bank?.bic],
    ['Clearing code', bank?.clearingCode],
  ];
  const known = facts.filter((fact): fact is [string, string] => !!fact[1]);
  return known.length ? [['Account holder', bank?.holder ?? name], ...known] : [];
}
