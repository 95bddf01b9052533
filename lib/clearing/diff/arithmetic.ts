import type { NetworkTerms, Tariff, Terms, Unit } from '@/lib/contracts/agreements/terms/contract';
import { add, compare, type Decimal } from '@/lib/core/money/decimal';
import {
  measuredUsage,
  rateSession,
  unitSize,
  type ChargeLine,
  type Rated,
  type Rating,
  type Usage,
} from '@/lib/usage/rating/rate-session';
import type { Day } from '@/lib/core/time/calendar';

/** A session's right charge, in steps that a reader can check with a calculator. */
export interface Arithmetic {
  version: Day;
  /** Undefined where the standard prices hold. */
  plan?: string;
  lines: { label: string; steps: string[]; amount: Decimal }[];
  total: Decimal;
  rating: Pick<Rating, 'charges' | 'taxableAmount' | 'taxes'>;
}

const VOLUMES: Record<string, string> = { 1: 'Download', 2: 'Upload', 3: 'Upload and download' };
const UNIT_NAMES: Record<string, string> = { B: 'bytes', K: 'kB', M: 'MB', H0: 'h', M0: 'min', S0: 's' };

const unitName = (unit: Unit): string => UNIT_NAMES[unit] ?? UNIT_NAMES[unit[0]];
const figure = (value: number): string => value.toLocaleString('en');

export function arithmeticOf(
  usage: Rated,
  terms: Terms,
  network: NetworkTerms,
  money: { exchangeRate: Decimal; decimalPlaces: number },
): Arithmetic {
  const { charges, taxableAmount, taxes, plan } = rateSession(usage, { network, kilobyte: terms.kilobyte, ...money });
  const converted = compare(money.exchangeRate, '1') === 0 ? '' : ` ÷ ${money.exchangeRate}`;
  const chargeLines = (plan ?? network).tariffs.map((tariff, index) => {
    const line = charges[index];
    const price = `${tariff.price} ${network.iotCurrency}${(tariff.per ?? 1) > 1 ? ` ÷ ${figure(tariff.per!)}` : ''}${converted}`;
    if (!tariff.unit) return { label: 'Per session', steps: [price], amount: line.charge };
    const steps = [
      ...usageSteps(tariff, tariff.unit, line, usage, terms.kilobyte),
      `${figure(line.chargedUsage)} ${unitName(tariff.unit)} × ${price}`,
    ];
    return { label: VOLUMES[tariff.unit[1]] ?? 'Duration', steps, amount: line.charge };
  });
  const taxLines = network.taxes.map((tax, index) => ({
    label: `${tax.type} tax`,
    steps: [
      tax.rateType === 'V'
        ? `${tax.rate}% of ${taxableAmount}`
        : `${tax.rate} ${network.iotCurrency} a session${converted}`,
    ],
    amount: taxes[index].value,
  }));
  const lines = [...chargeLines, ...taxLines];
  return {
    version: terms.effectiveFrom,
    plan: plan?.name,
    lines,
    total: add(...lines.map(({ amount }) => amount)),
    rating: { charges, taxableAmount, taxes },
  };
}

function usageSteps(tariff: Tariff, unit: Unit, line: ChargeLine, usage: Usage, kilobyte: number): string[] {
  const size = unitSize(unit, kilobyte);
  const measured = `${figure(measuredUsage(unit, usage))} ${unit[1] === '0' ? 's' : 'bytes'}`;
  const rules = [
    (tariff.increment ?? 1) > 1 && `in steps of ${figure(tariff.increment!)}`,
    tariff.minimum && `at least ${figure(tariff.minimum)}`,
  ].filter(Boolean);
  return [
    size === 1
      ? measured
      : `${measured} ÷ ${figure(size)}, rounded up = ${figure(line.chargeableUsage)} ${unitName(unit)}`,
    ...(rules.length > 0 ? [`${rules.join(', ')} = ${figure(line.chargedUsage)} ${unitName(unit)}`] : []),
  ];
}
