import { z } from 'zod';
import { DIRECTIONS } from '@/db/schema/words';
import type { Tariff } from '@/lib/contracts/agreements/terms/contract';
import { STANDARD_PLAN, type VersionTerms } from '@/lib/contracts/agreements/terms/terms';
import { amount, currency, optional, text } from '@/lib/contracts/partners/fields';
import { Refusal } from '@/lib/core/errors/refusal';
import { abs, add, compare, divide, isPositive, multiply, type Decimal } from '@/lib/core/money/decimal';
import { meaningsOfAmount } from '@/lib/core/money/typed-amount';
import { daySchema } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { unitSize } from '@/lib/usage/rating/rate-session';

export const CHANGE_KINDS = {
  percent: 'Change by a percentage',
  megabyte: 'Set the price per MB',
  minute: 'Set the price per minute',
  session: 'Set the price per session',
} as const;

/** As `plan`, it takes in every plan beside the standard prices. */
export const EVERY_PLAN = '*';

export const priceChangeSchema = z
  .object({
    direction: z.enum(DIRECTIONS, 'Choose whose prices change'),
    kind: z.enum(Object.keys(CHANGE_KINDS) as (keyof typeof CHANGE_KINDS)[], 'Choose the kind of change'),
    value: z
      .string('Fill this in')
      .transform((typed) => meaningsOfAmount(typed.replace(/\s*%$/, '').trim()))
      .refine((meanings) => meanings.length === 1, 'Give a number, such as -10 or 0.015')
      .transform(([value]) => value),
    currency: optional(currency),
    /** Without it, the standard prices change. */
    plan: optional(text(60)),
    from: daySchema,
  })
  .superRefine(({ kind, value, currency }, check) => {
    const fail = (field: string, message: string): void => check.addIssue({ code: 'custom', path: [field], message });
    if (typeof value !== 'string') return;
    if (kind === 'percent') {
      if (compare(value, '-100') < 0 || compare(value, '1000') > 0)
        fail('value', 'Give a percentage from -100 to 1000');
      return;
    }
    if (!amount.safeParse(value).success) fail('value', 'Give a price such as 0.015');
    if (!currency) fail('currency', 'Say which currency the price is in');
  });

export type PriceChange = z.output<typeof priceChangeSchema>;

export function describePriceChange({ direction, kind, value, currency, plan, from }: PriceChange): string {
  const whose = direction === 'inbound' ? 'Our' : 'Their';
  const which = !plan ? 'standard prices' : plan === EVERY_PLAN ? 'prices' : `prices of plan “${plan}”`;
  const how =
    kind === 'percent'
      ? `${isPositive(value) ? 'up' : 'down'} ${abs(value)}%`
      : `at ${value} ${currency} per ${kind === 'megabyte' ? 'MB' : kind}`;
  return `${whose} ${which} ${how}, from ${dateName(from)}`;
}

type Network = VersionTerms['networks'][string];

const CHARGE_TYPES = { megabyte: 'Volume', minute: 'Time', session: 'Session' } as const;

/** A price has at most twelve places. */
const byPercent = (price: Decimal, percent: Decimal): Decimal =>
  add(divide(multiply(price, add('100', percent)), '100', 12));

/** Units, steps and minimums stay as they are. */
function changeTariffs(tariffs: Tariff[], { kind, value }: PriceChange, kilobyte: number): Tariff[] {
  if (kind === 'percent') return tariffs.map((tariff) => ({ ...tariff, price: byPercent(tariff.price, value) }));
  const concerned = tariffs.filter(({ chargeType }) => chargeType === CHARGE_TYPES[kind]);
  const isUpAndDown =
    concerned
      .map(({ unit }) => unit?.[1])
      .sort()
      .join('') === '12';
  if (concerned.length === 0) throw new Refusal(`It has no price by ${kind}.`);
  if (concerned.length > 1 && !isUpAndDown) throw new Refusal(`It has several prices by ${kind}.`);
  return tariffs.map((tariff) => {
    if (!concerned.includes(tariff)) return tariff;
    if (tariff.unit === 'H0') return { ...tariff, price: multiply(value, '60'), per: undefined };
    const per = tariff.unit ? (kind === 'minute' ? 60 : kilobyte ** 2) / unitSize(tariff.unit, kilobyte) : 1;
    return { ...tariff, price: value, per: per > 1 ? per : undefined };
  });
}

function changeMonthly(monthly: Network['monthly'], { kind, value }: PriceChange): Network['monthly'] {
  const volume = monthly?.volume;
  if (!volume) return monthly;
  if (kind !== 'percent') throw new Refusal('Its monthly volume prices would override that price.');
  const changed =
    volume.kind === 'balanced'
      ? {
          ...volume,
          balancedPrice: byPercent(volume.balancedPrice, value),
          unbalancedPrice: byPercent(volume.unbalancedPrice, value),
        }
      : { ...volume, tiers: volume.tiers.map((tier) => ({ ...tier, price: byPercent(tier.price, value) })) };
  return { ...monthly, volume: changed };
}

/** Refuses, with the reason, where the change does not fit that network. */
export function changeNetwork(network: Network, change: PriceChange, kilobyte: number): Network {
  const { plan, kind, currency } = change;
  if (kind !== 'percent' && network.iotCurrency !== currency)
    throw new Refusal(`Its prices are in ${network.iotCurrency}.`);
  const isChosen = (name: string): boolean =>
    plan === EVERY_PLAN || name.toLowerCase() === (plan ?? STANDARD_PLAN).toLowerCase();
  const isStandard = isChosen(STANDARD_PLAN);
  if (!isStandard && !network.plans?.some(({ name }) => isChosen(name))) throw new Refusal(`It has no plan “${plan}”.`);
  return {
    ...network,
    tariffs: isStandard ? changeTariffs(network.tariffs, change, kilobyte) : network.tariffs,
    plans: network.plans?.map((each) =>
      isChosen(each.name) ? { ...each, tariffs: changeTariffs(each.tariffs, change, kilobyte) } : each,
    ),
    monthly: isStandard ? changeMonthly(network.monthly, change) : network.monthly,
  };
}

declare module '@/db/schema/columns' {
  interface Documents {
    priceChange: PriceChange;
  }
}
