import type { MonthlyTerms, NetworkTerms, Tax, Tier } from '@/lib/contracts/agreements/terms/contract';
import {
  add,
  compare,
  divide,
  isZero,
  max,
  min,
  multiply,
  round,
  subtract,
  sum,
  type Decimal,
} from '@/lib/core/money/decimal';
import { counted, grouped } from '@/lib/core/text/wording';
import type { Subscribers, TermsLine } from './position';
import { money } from './wording';

export interface MonthUsage {
  network: NetworkTerms;
  kilobyte: number;
  decimalPlaces: number;
  /** Units of the IOT currency per unit of the file currency. */
  exchangeRate: Decimal;
  /** Accepted in this direction, and in the other. */
  bytes: string;
  otherBytes: string;
  /** The cleared charges with their backdated re-pricing, without tax, in the file currency. */
  charges: Decimal;
  subscribers: Subscribers | undefined;
}

/** What the monthly terms add to the cleared charges, or take off them. */
export function monthlyTermsLines(usage: MonthUsage): TermsLine[] {
  const { network, decimalPlaces, exchangeRate } = usage;
  const { volume, commitment, flatFee, perSubscriber, perSubscriberDay } = network.monthly ?? {};
  const lines: TermsLine[] = [];
  const addLine = (kind: TermsLine['kind'], description: string, amount: Decimal): void => {
    const charge = round(amount, decimalPlaces);
    if (isZero(charge)) return;
    lines.push({ kind, description, charge, tax: percentageTax(charge, network.taxes, decimalPlaces) });
  };

  let charges = usage.charges;
  if (volume) {
    const megabyte = String(usage.kilobyte * usage.kilobyte);
    charges = divide(priceOfBytes(volume, usage, megabyte), multiply(megabyte, exchangeRate), decimalPlaces);
    const description = `${VOLUME_NAMES[volume.kind]} on ${grouped(divide(usage.bytes, megabyte, 2))} MB`;
    addLine('volume', description, subtract(charges, usage.charges));
  }
  const { identities = 0, days = 0 } = usage.subscribers ?? {};
  const fees = [
    ['perSubscriber', perSubscriber, identities, 'subscriber'],
    ['perSubscriberDay', perSubscriberDay, days, 'subscriber-day'],
  ] as const;
  for (const [kind, price, count, noun] of fees) {
    if (!price) continue;
    const fee = divide(multiply(price, String(count)), exchangeRate, decimalPlaces);
    addLine(kind, `${counted(count, noun)} at ${money(price, network.iotCurrency)}`, fee);
    charges = add(charges, fee);
  }
  if (commitment) {
    const shortfall = max('0', subtract(divide(commitment, exchangeRate, decimalPlaces), charges));
    addLine('commitment', `Shortfall on the commitment of ${money(commitment, network.iotCurrency)}`, shortfall);
  }
  if (flatFee) {
    const description = `Monthly fee of ${money(flatFee, network.iotCurrency)}`;
    addLine('flatFee', description, divide(flatFee, exchangeRate, decimalPlaces));
  }
  return lines;
}

/** Each percentage tax is rounded by itself. A fixed tax belongs to a session, so it does not apply. */
export function percentageTax(charge: Decimal, taxes: readonly Tax[], places: number): Decimal {
  const amounts = taxes
    .filter((tax) => tax.rateType === 'V')
    .map((tax) => divide(multiply(charge, tax.rate), '100', places));
  return round(sum(amounts), places);
}

const VOLUME_NAMES = {
  graduated: 'Graduated volume prices',
  backToFirst: 'Back-to-first volume price',
  balanced: 'Balanced and unbalanced prices',
};

/** Bytes times prices a megabyte; the caller divides, so that there is one rounding. */
export function priceOfBytes(
  volume: NonNullable<MonthlyTerms['volume']>,
  usage: Pick<MonthUsage, 'bytes' | 'otherBytes'>,
  megabyte: string,
): Decimal {
  const { bytes, otherBytes } = usage;
  if (volume.kind === 'balanced') {
    const balanced = min(bytes, otherBytes);
    return sum([multiply(balanced, volume.balancedPrice), multiply(subtract(bytes, balanced), volume.unbalancedPrice)]);
  }
  const topOf = (tier: Tier): string =>
    tier.upTo === undefined || tier === volume.tiers.at(-1) ? bytes : min(bytes, multiply(String(tier.upTo), megabyte));
  if (volume.kind === 'backToFirst') {
    return multiply(bytes, volume.tiers.find((tier) => compare(topOf(tier), bytes) === 0)?.price ?? '0');
  }
  return sum(
    volume.tiers.map((tier, index) =>
      multiply(subtract(topOf(tier), index ? topOf(volume.tiers[index - 1]) : '0'), tier.price),
    ),
  );
}
