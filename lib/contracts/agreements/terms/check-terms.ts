import type { Agreement } from '@/db/schema/agreements';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { isZero } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import { directionTerms } from './direction-terms';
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
  const selfBilled = priced.find((code) => terms.networks[code].format === 'tap' && terms.networks[code].selfBilling);
  if (selfBilled)
    refuse(
      agreement,
      terms,
      `networks.${selfBilled}.format`,
      'A network that sends TAP files makes its own bills, so it cannot be self-billed.',
    );
  if (priced.length === 0) refuse(agreement, terms, 'networks', 'No network has tariffs.');
  if (agreement.kind === 'unilateral' && priced.length !== 1)
    refuse(agreement, terms, 'networks', 'A unilateral agreement has tariffs for one network only.');
  if (agreement.kind === 'bilateral' && priced.length !== 2)
    refuse(agreement, terms, 'networks', 'A bilateral agreement has tariffs for both networks.');
  const currencies = priced
    .map((code) => directionTerms(terms, code))
    .map((own) => own.fileCurrency + own.paymentCurrency);
  if (new Set(currencies).size > 1 && !isZero(terms.nettingThreshold))
    refuse(
      agreement,
      terms,
      'nettingThreshold',
      'A net is carried forward only where both directions have the same file and payment currency. Set the threshold to 0.',
    );
}

export function refuseAfterTermination({ reference, terminatedFrom }: Agreement, day: Day, field: string): void {
  if (terminatedFrom === null || day < terminatedFrom) return;
  const message = `${reference} is terminated from ${terminatedFrom}. Choose an earlier day, or withdraw the termination.`;
  throw refusalAt(field, message);
}

/** Oldest first. Of two versions with one date, the one signed later stands. */
export function timeline<Version extends { effectiveFrom: string }>(inSigningOrder: readonly Version[]): Version[] {
  const byDate = new Map(inSigningOrder.map((version) => [version.effectiveFrom, version]));
  return [...byDate.values()].sort((a, b) => a.effectiveFrom.localeCompare(b.effectiveFrom));
}

/** What a month's files and its peg rest on: the first field in which two versions differ there. */
export function monthlyBasisChange(a: VersionTerms, b: VersionTerms): string | undefined {
  const fields = ['fileCurrency', 'paymentCurrency', 'decimalPlaces', 'pegDay'] as const;
  const inBoth = Object.keys(a.networks).filter((code) => b.networks[code]);
  for (const code of inBoth) {
    const [before, after] = [a, b].map((terms) => directionTerms(terms, code));
    const field = fields.find((each) => before[each] !== after[each]);
    if (field) return b.networks[code][field] === undefined ? field : `networks.${code}.${field}`;
    if ((a.networks[code].format === 'tap') !== (b.networks[code].format === 'tap')) return `networks.${code}.format`;
    if (a.networks[code].iotCurrency !== b.networks[code].iotCurrency) return `networks.${code}.iotCurrency`;
  }
  return inBoth.length > 0 ? undefined : fields.find((field) => a[field] !== b[field]);
}

export function checkTimeline(agreement: Parties, inSigningOrder: readonly VersionTerms[]): void {
  timeline(inSigningOrder).forEach((terms, index, all) => {
    const field = index > 0 && !terms.effectiveFrom.endsWith('-01') && monthlyBasisChange(all[index - 1], terms);
    if (field)
      refuse(
        agreement,
        terms,
        field,
        field.endsWith('.format')
          ? 'TAP starts and ends only on the first of a month.'
          : 'Currencies, decimal places and the peg day change only on the first of a month.',
      );
  });
}
