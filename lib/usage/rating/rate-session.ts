import type { ChargeType, NetworkTerms, Plan, Tariff, Tax, Unit } from '@/lib/contracts/agreements/terms/contract';
import type { Decimal } from '@/lib/core/money/decimal';
import { fromMicros, type Micros } from '@/lib/core/money/micros';
import { planChooser, type PlanFacts } from './choose-plan';

export interface Usage {
  upload: number;
  download: number;
  duration: number;
}

export type Rated = Usage & PlanFacts;

export interface ChargeLine {
  /** Unrated: billed by a partner for what no agreement prices, such as a voice call. */
  chargeType: ChargeType | 'Unrated';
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
  /** Undefined where the network's own tariffs hold. */
  plan?: Plan;
  chosenBy?: (keyof PlanFacts | undefined)[];
}

export interface RatingBasis {
  network: Pick<NetworkTerms, 'tariffs' | 'plans' | 'taxes'>;
  kilobyte: number;
  decimalPlaces: number;
  /** Units of the IOT currency per unit of the file currency. */
  exchangeRate: Decimal;
}

/** Of a session; or of some usage, under the plan that another record of it fits. */
type Priced<Result> = ((session: Rated) => Result) & ((usage: Usage, by: PlanFacts) => Result);

export interface Rater {
  rate: Priced<Rating>;
  chargeOn: Priced<Micros>;
  planOf: (facts: PlanFacts) => Plan | undefined;
  /** The highest under any plan that could fit, where only the subscriber and the access point are known. */
  mostChargeOn: (session: Rated) => Micros;
  taxOn: (taxableAmount: Micros) => Micros;
  taxLinesOn: (taxableAmount: Micros) => TaxLine[];
}

interface Prepared {
  tariff: Tariff;
  chargeable: (usage: Usage) => number;
  price: (quantity: bigint) => Micros;
}

/** Prepares the terms once, for many sessions. */
export function createRater({ network, kilobyte, decimalPlaces, exchangeRate }: RatingBasis): Rater {
  const prepare = (list: Tariff[]): Prepared[] =>
    list.map((tariff) => ({
      tariff,
      chargeable: meter(tariff, kilobyte),
      price: multiplier(tariff.price, [String(tariff.per ?? 1), exchangeRate], decimalPlaces),
    }));
  const { plans = [] } = network;
  const chooser = planChooser(plans);
  const [standard, ...ofPlans] = [network, ...plans].map(({ tariffs }) => prepare(tariffs));
  const placeOf = (facts: PlanFacts): number => (plans.length === 0 ? -1 : chooser.placeOf(facts));
  const tariffsAt = (place: number): Prepared[] => (place < 0 ? standard : ofPlans[place]);
  const taxes = network.taxes.map((tax) => ({ id: tax.id, on: taxRule(tax, exchangeRate, decimalPlaces) }));
  function chargeAt(place: number, usage: Usage): Micros {
    let total = 0n;
    for (const { tariff, chargeable, price } of tariffsAt(place))
      total += price(BigInt(chargedUsage(tariff, chargeable(usage))));
    return total;
  }

  return {
    planOf: (facts) => plans[placeOf(facts)],
    chargeOn: (usage: Usage, by: PlanFacts = usage as Rated) => chargeAt(placeOf(by), usage),
    mostChargeOn: (session) =>
      chooser
        .possiblePlaces(session)
        .map((place) => chargeAt(place, session))
        .reduce((most, charge) => (charge > most ? charge : most)),
    taxOn(taxableAmount) {
      let total = 0n;
      for (const tax of taxes) total += tax.on(taxableAmount);
      return total;
    },
    taxLinesOn: (taxableAmount) =>
      taxes.map(({ id, on }) => ({ id, value: fromMicros(on(taxableAmount), decimalPlaces) })),

    rate(usage: Usage, by: PlanFacts = usage as Rated) {
      const place = placeOf(by);
      let chargeMicros = 0n;
      let taxMicros = 0n;
      const charges = tariffsAt(place).map(({ tariff, chargeable, price }): ChargeLine => {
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
        plan: place < 0 ? undefined : plans[place],
        chosenBy: place < 0 ? undefined : chooser.reasonsFor(place, by),
      };
    },
  };
}

export function rateSession(usage: Rated, basis: RatingBasis): Rating {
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
