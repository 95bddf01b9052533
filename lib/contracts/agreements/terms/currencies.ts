import type { Db } from '@/db/client';
import { agreementVersions } from '@/db/schema/agreements';
import { Refusal } from '@/lib/core/errors/refusal';
import { isIsoCurrency, notACurrency } from '@/lib/core/money/currency';
import type { VersionTerms } from './terms';

// A currency that is entered must be ISO 4217's. One that a stored agreement has stays usable, until it is amended.

function currenciesOf(terms: VersionTerms): [field: string, code: string][] {
  const fields = Object.entries(terms.networks).flatMap(([code, network]) =>
    (['iotCurrency', 'fileCurrency', 'paymentCurrency'] as const).flatMap((key): [string, string][] =>
      network[key] ? [[`networks.${code}.${key}`, network[key]]] : [],
    ),
  );
  return [['fileCurrency', terms.fileCurrency], ['paymentCurrency', terms.paymentCurrency], ...fields];
}

const codesOf = (versions: { terms: VersionTerms }[]): string[] =>
  versions.flatMap(({ terms }) => currenciesOf(terms).map(([, code]) => code));

/** `held` are the versions that the agreement has on record. */
export function checkCurrencies(reference: string, terms: VersionTerms, held: { terms: VersionTerms }[]): void {
  const stored = codesOf(held);
  const wrong = currenciesOf(terms).filter(([, code]) => !isIsoCurrency(code) && !stored.includes(code));
  if (wrong.length === 0) return;
  const [[field, code]] = wrong;
  throw new Refusal(
    `${reference}, version of ${terms.effectiveFrom}, ${field}: ${notACurrency(code)}`,
    Object.fromEntries(wrong.map(([path, each]) => [path, notACurrency(each)])),
  );
}

/** Those of the codes that neither ISO 4217 nor any agreement has. */
export async function unknownCurrencies(db: Db, codes: string[]): Promise<string[]> {
  const suspect = [...new Set(codes)].filter((code) => !isIsoCurrency(code));
  if (suspect.length === 0) return [];
  const stored = codesOf(await db.select({ terms: agreementVersions.terms }).from(agreementVersions));
  return suspect.filter((code) => !stored.includes(code));
}
