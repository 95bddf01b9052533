import type { ChargeType, NetworkTerms, Tariff, Tax, Unit } from '@/lib/contracts/agreements/terms/contract';
import type { Decimal } from '@/lib/core/money/decimal';
import { fromMicros, type Micros } from '@/lib/core/money/micros';

export interface Usage {
  upload: number;
  download: number;
  duration: number;
}

export interface ChargeLine {
  chargeType: ChargeType;
  unit?: Unit;
  chargeableUsage: number;
  chargedUsage: number;
  charge: Decimal;
}

export interface TaxLine {
  id: string;
  value: Decimal;
}

export interface Rating {
  charges: ChargeLine[];
  taxableAmount: Decimal;
  taxes: TaxLine[];
  chargeMicros: Micros;
  taxMicros: Micros;
}

export interface RatingBasis {
  network: Pick<NetworkTerms, 'tariffs' | 'taxes'>;
  kilobyte: number;
  decimalPlaces: number;
  /** Units of the IOT currency per unit of the file currency. */
  exchangeRate: Decimal;
}

export interface Rater {
  rate: (usage: Usage) => Rating;
  chargeOn: (usage: Usage) => Micros;
  taxOn: (taxableAmount: Micros) => Micros;
  taxLinesOn: (taxableAmount: Micros) => TaxLine[];
}

/** Prepares the terms once, for many sessions. */
export function createRater({ network, kilobyte, decimalPlaces, exchangeRate }: RatingBasis): Rater {
  const tariffs = network.tariffs.map((tariff) => ({
    tariff,
    chargeable: meter(tariff, kilobyte),
    price: multiplier(tariff.price, [String(tariff.per ?? 1), exchangeRate], decimalPlaces),
  }));
  const taxes = network.taxes.map((tax) => ({ id: tax.id, on: taxRule(tax, exchangeRate, decimalPlaces) }));
  return {
    chargeOn(usage) {
      let total = 0n;
      for (const { tariff, chargeable, price } of tariffs)
        total += price(BigInt(chargedUsage(tariff, chargeable(usage))));
      return total;
    },
    taxOn(taxableAmount) {
      let total = 0n;
      for (const tax of taxes) total += tax.on(taxableAmount);
      return total;
    },
    taxLinesOn: (taxableAmount) =>
      taxes.map(({ id, on }) => ({ id, value: fromMicros(on(taxableAmount), decimalPlaces) })),

    rate(usage) {
      let chargeMicros = 0n;
      let taxMicros = 0n;
      const charges = tariffs.map(({ tariff, chargeable, price }): ChargeLine => {
        const chargeableUsage = chargeable(usage);
        const charged = chargedUsage(tariff, chargeableUsage);
        const charge = price(BigInt(charged));
        chargeMicros += charge;
        return {
          chargeType: tariff.chargeType,
          unit: tariff.unit,
          chargeableUsage,
          chargedUsage: charged,
          charge: fromMicros(charge, decimalPlaces),
        };
      });
      const taxLines = taxes.map(({ id, on }): TaxLine => {
        const value = on(chargeMicros);
        taxMicros += value;
        return { id, value: fromMicros(value, decimalPlaces) };
      });
      return {
        charges,
        taxableAmount: fromMicros(chargeMicros, decimalPlaces),
        taxes: taxLines,
        chargeMicros,
        taxMicros,
      };
    },
  };
}

export function rateSession(usage: Usage, basis: RatingBasis): Rating {
  return createRater(basis).rate(usage);
}

/** Bytes or seconds in one unit. */
export function unitSize(unit: Unit, kilobyte: number): number {
  if (unit[1] === '0') return unit === 'H0' ? 3600 : unit === 'M0' ? 60 : 1;
  return unit[0] === 'M' ? kilobyte * kilobyte : unit[0] === 'K' ? kilobyte : 1;
}

/** The bytes or seconds that a unit measures. */
export function measuredUsage(unit: Unit, usage: Usage): number {
  const what = unit[1];
  if (what === '3') return usage.upload + usage.download;
  return what === '0' ? usage.duration : what === '1' ? usage.download : usage.upload;
}

function meter({ unit }: Tariff, kilobyte: number): (usage: Usage) => number {
  if (!unit) return () => 1;
  const size = unitSize(unit, kilobyte);
  return (usage) => roundUpTo(measuredUsage(unit, usage), size) / size;
}

function chargedUsage(tariff: Tariff, chargeable: number): number {
  return chargeable === 0 ? 0 : Math.max(roundUpTo(chargeable, tariff.increment ?? 1), tariff.minimum ?? 0);
}

function roundUpTo(value: number, step: number): number {
  const rest = value % step;
  return rest === 0 ? value : value - rest + step;
}

function taxRule(tax: Tax, exchangeRate: Decimal, places: number): (taxable: Micros) => Micros {
  // The taxable amount comes in millionths and the rate in hundredths.
  if (tax.rateType === 'V') return multiplier(tax.rate, ['100000000'], places);
  const fixed = multiplier(tax.rate, [exchangeRate], places)(1n);
  return () => fixed;
}

/** quantity x factor / divisors as an exact fraction, rounded once, half away from zero. Nothing here is negative. */
function multiplier(factor: Decimal, divisors: Decimal[], places: number): (quantity: bigint) => Micros {
  let [numerator, denominator] = fraction(factor);
  for (const [top, bottom] of divisors.map(fraction)) {
    numerator *= bottom;
    denominator *= top;
  }
  const twiceNumerator = 2n * numerator * 10n ** BigInt(places);
  const twiceDenominator = 2n * denominator;
  const microsPerUnit = 10n ** BigInt(6 - places);
  return (quantity) => ((quantity * twiceNumerator + denominator) / twiceDenominator) * microsPerUnit;
}

function fraction(value: Decimal): [bigint, bigint] {
  const [whole, decimals = ''] = value.split('.');
  return [BigInt(whole + decimals), 10n ** BigInt(decimals.length)];
}
