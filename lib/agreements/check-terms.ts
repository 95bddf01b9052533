import type { Agreement } from '@/db/schema/agreements';
import { Refusal } from '@/lib/errors/refusal';
import type { VersionTerms } from './terms';

type Parties = Pick<Agreement, 'reference' | 'kind' | 'partners'>;

function refuse(agreement: Parties, terms: VersionTerms, field: string, message: string): never {
  throw new Refusal(`${agreement.reference}, version of ${terms.effectiveFrom}: ${message}`, { [field]: message });
}

/** The terms must price the networks that this kind of agreement opens, and speak of no one else. */
export function checkParties(agreement: Parties, self: string, terms: VersionTerms): void {
  const parties = [self, ...agreement.partners];
  const priced = Object.keys(terms.networks);
  const { sites, qosMap } = terms.technical;
  const named = [...priced, ...Object.keys(sites), ...qosMap.map((entry) => entry.operator)];
  const stranger = named.find((code) => !parties.includes(code));
  if (stranger) refuse(agreement, terms, 'networks', `${stranger} is not a party to the agreement.`);
  if (priced.length === 0) refuse(agreement, terms, 'networks', 'No network has tariffs.');
  if (agreement.kind === 'unilateral' && priced.length !== 1)
    refuse(agreement, terms, 'networks', 'A unilateral agreement has tariffs for one network only.');
  if (agreement.kind === 'bilateral' && priced.length !== 2)
    refuse(agreement, terms, 'networks', 'A bilateral agreement has tariffs for both networks.');
}

/** Oldest first. Of two versions with one date, the one signed later stands. */
export function timeline<Version extends { effectiveFrom: string }>(inSigningOrder: readonly Version[]): Version[] {
  const byDate = new Map(inSigningOrder.map((version) => [version.effectiveFrom, version]));
  return [...byDate.values()].sort((a, b) => a.effectiveFrom.localeCompare(b.effectiveFrom));
}

/** What a month's files and its peg rest on: the first field in which two versions differ there. */
export function monthlyBasisChange(a: VersionTerms, b: VersionTerms): string | undefined {
  const fields = ['fileCurrency', 'paymentCurrency', 'decimalPlaces', 'pegDay'] as const;
  const network = Object.keys(a.networks).find(
    (code) => b.networks[code] && b.networks[code].iotCurrency !== a.networks[code].iotCurrency,
  );
  return fields.find((field) => a[field] !== b[field]) ?? (network && `networks.${network}.iotCurrency`);
}

export function checkTimeline(agreement: Parties, inSigningOrder: readonly VersionTerms[]): void {
  timeline(inSigningOrder).forEach((terms, index, all) => {
    const field = index > 0 && !terms.effectiveFrom.endsWith('-01') && monthlyBasisChange(all[index - 1], terms);
    if (field)
      refuse(
        agreement,
        terms,
        field,
        'Currencies, decimal places and the peg day change only on the first of a month.',
      );
  });
}
