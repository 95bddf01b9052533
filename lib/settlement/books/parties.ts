import type { Db } from '@/db/client';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Parties, Party } from './position';

/** Gives the details that a document shows of us and of a partner, as they stand now. */
export async function loadParties(db: Db): Promise<(partner: string) => Parties> {
  const { self, operators } = await loadDirectory(db);
  const party = (wriCode: string): Party => {
    const operator = wriCode === self.wriCode ? self : operators.get(wriCode);
    if (!operator) return { wriCode, name: wriCode };
    const { name, country, address, bank, taxId } = operator;
    return { wriCode, name, country, address, bank, taxId };
  };
  return (partner) => ({ self: party(self.wriCode), partner: party(partner) });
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
  ];
  const known = facts.filter((fact): fact is [string, string] => !!fact[1]);
  return known.length ? [['Account holder', bank?.holder ?? name], ...known] : [];
}
