import { grouped } from '@/lib/core/text/wording';
import {
  CONDITIONS,
  type Condition,
  type MonthlyTerms,
  type NetworkTerms,
  type Plan,
  type Tariff,
  type Tax,
  type Unit,
} from './contract';
import type { AgreementKind, VersionTerms } from './terms';

export const UNIT_NAMES: Record<Unit, [size: string, what: string]> = {
  B1: ['byte', 'down'],
  B2: ['byte', 'up'],
  B3: ['byte', 'up and down'],
  K1: ['kB', 'down'],
  K2: ['kB', 'up'],
  K3: ['kB', 'up and down'],
  M1: ['MB', 'down'],
  M2: ['MB', 'up'],
  M3: ['MB', 'up and down'],
  H0: ['hour', ''],
  M0: ['minute', ''],
  S0: ['second', ''],
};

export const INTERCONNECTS = {
  vpn: 'Internet VPN',
  direct: 'Direct circuit',
  wrx: 'Through an exchange (WRX)',
  radsec: 'RadSec (RADIUS over TLS)',
};
export const HOME_AGENTS = { home: 'In the home network', visited: 'In the visited network' };
export const EPS_ROUTINGS = {
  'home-routed': 'Home routed',
  chained: 'Home routed, chained S8 and S2a',
  'local-breakout': 'Local breakout',
};
export const GATEWAY_SELECTIONS = { static: 'A fixed gateway', hss: 'Named by the HSS', dns: 'By DNS, from the APN' };
export const VOLUME_TERMS = {
  graduated: 'Graduated',
  backToFirst: 'Back to first',
  balanced: 'Balanced and unbalanced',
};

/** "1,024 kB", "30 seconds" */
export function quantityOf(count: number, unit: Unit | undefined): string {
  const size = unit ? UNIT_NAMES[unit][0] : 'session';
  return `${grouped(count)} ${size}${count === 1 || size.endsWith('B') ? '' : 's'}`;
}

export function describePrice({ unit, price, per = 1 }: Tariff, currency: string): string {
  const basis = quantityOf(per, unit).replace(/^1 /, '');
  return `${price} ${currency} per ${basis} ${unit ? UNIT_NAMES[unit][1] : ''}`.trim();
}

export function describeTariff(tariff: Tariff, currency: string): string {
  const { unit, increment = 1, minimum = 0 } = tariff;
  const parts = [describePrice(tariff, currency)];
  if (increment > 1) parts.push(`in steps of ${quantityOf(increment, unit)}`);
  if (minimum > 0) parts.push(`at least ${quantityOf(minimum, unit)}`);
  return parts.join(', ') + (unit ? ` (${unit})` : '');
}

export const CONDITION_NAMES: Record<Condition, string> = {
  realms: 'Realm',
  nas: 'NAS',
  baseStations: 'Base station',
  qos: 'QoS profile',
  accessPoints: 'Access point',
  imsis: 'IMSI',
};

/** "NAS apt-* or hub-1, and QoS profile Gold" */
export function describeConditions({ when }: Plan): string {
  return CONDITIONS.flatMap((key) => (when[key] ? `${CONDITION_NAMES[key]} ${when[key].join(' or ')}` : [])).join(
    ', and ',
  );
}

export function describeTax({ type, rateType, rate }: Tax, currency: string): string {
  return `${type}, ${rateType === 'V' ? `${rate}%` : `${rate} ${currency} per session`}`;
}

export function describeVolumeTerms(volume: NonNullable<MonthlyTerms['volume']>, currency: string): string {
  const prices =
    volume.kind === 'balanced'
      ? [`${volume.balancedPrice} balanced`, `${volume.unbalancedPrice} unbalanced`]
      : volume.tiers.map(
          ({ upTo, price }) =>
            `${price} ${upTo ? `up to ${grouped(upTo)} MB` : volume.tiers.length > 1 ? 'above' : 'throughout'}`,
        );
  return `${VOLUME_TERMS[volume.kind]}, in ${currency} per MB: ${prices.join(', ')}`;
}

export function describeKind(
  kind: AgreementKind,
  terms: VersionTerms | undefined,
  names: Record<string, string>,
): string {
  const [visited] = Object.keys(terms?.networks ?? {});
  if (kind === 'unilateral') return visited ? `Unilateral, on the network of ${names[visited]}` : 'Unilateral';
  return kind === 'bilateral' ? 'Bilateral' : 'Multilateral';
}

/** "RA-2026-004": the number after the highest of that year. */
export function nextReference(prefix: string, taken: string[], year: number): string {
  const form = new RegExp(`^${prefix}-${year}-(\\d{1,6})$`);
  const numbers = taken.map((reference) => Number(form.exec(reference)?.[1] ?? 0));
  return `${prefix}-${year}-${String(Math.max(0, ...numbers) + 1).padStart(3, '0')}`;
}

/** A network's standard prices on one line, or those of one of its plans. */
export function describePrices(network: NetworkTerms | undefined, tariffs = network?.tariffs): string {
  return (
    tariffs?.map((tariff) => describePrice(tariff, network!.iotCurrency).replace(' up and down', '')).join(' + ') ?? ''
  );
}
