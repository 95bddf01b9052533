import { z } from 'zod';
import type { Tariff } from '@/lib/contracts/agreements/terms/contract';
import { networkSchema } from '@/lib/contracts/agreements/terms/terms';
import { describePrice, describeTax, quantityOf } from '@/lib/contracts/agreements/terms/wording';
import { compare, multiply, round, type Decimal } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { amount, whole } from '@/lib/contracts/partners/fields';
import { measuredUsage, rateSession, type ChargeLine, type Usage } from '@/lib/usage/rating/rate-session';
import { grouped } from '@/lib/core/text/wording';

export interface Explanation {
  lines: { title: string; steps: string[]; amount: Decimal }[];
  total: Decimal;
  /** The name of the plan that the session fits. */
  plan?: string;
}

const figure = z
  .string()
  .trim()
  .regex(/^\d{1,8}(\.\d{1,9})?$/);
const basisSchema = z.object({
  network: networkSchema.omit({ monthly: true }),
  kilobyte: whole(1000, 1024),
  decimalPlaces: whole(0, 6),
});
const fact = z.string().trim().default('');
const factsSchema = z.object({
  realms: fact,
  nas: fact,
  baseStations: fact,
  qos: fact,
  accessPoints: fact,
  imsis: fact,
});

const usageSchema = z.object({ download: figure, upload: figure, minutes: figure });

/** Each step from usage to charge, for a form's values as typed; or what is still needed. The figures are the rater's. */
export function explainCharge(input: Record<string, unknown>): Explanation | string {
  const basis = basisSchema.safeParse(input).data;
  if (!basis) return 'Complete the tariffs, plans and taxes to see the charge.';
  const typed = usageSchema.safeParse(input).data;
  if (!typed) return 'Give the usage as numbers, such as 120 or 0.5.';
  const exchangeRate = amount.safeParse(input.exchangeRate).data;
  if (!exchangeRate || compare(exchangeRate, '0') <= 0) return 'Give an exchange rate to see the charge.';

  const times = (value: Decimal, size: number): number => Number(round(multiply(value, String(size)), 0));
  const megabyte = basis.kilobyte ** 2;
  const usage = {
    download: times(typed.download, megabyte),
    upload: times(typed.upload, megabyte),
    duration: times(typed.minutes, 60),
  };
  const { realms, nas, baseStations, qos, accessPoints, imsis } = factsSchema.parse(input.facts ?? {});
  const facts = {
    username: `@${realms}`,
    nas,
    baseStationId: baseStations,
    filterId: qos,
    accessPoint: accessPoints,
    imsi: imsis,
  };
  const rating = rateSession({ ...usage, ...facts }, { ...basis, exchangeRate });
  const { taxes, iotCurrency } = basis.network;
  const { tariffs } = rating.plan ?? basis.network;
  const conversion = compare(exchangeRate, '1') === 0 ? '' : ` ÷ ${exchangeRate}`;
  const rounding = `${conversion}, to ${basis.decimalPlaces} places`;
  return {
    plan: rating.plan?.name,
    lines: [
      ...rating.charges.map((line, index) => {
        const tariff = tariffs[index];
        const per = (tariff.per ?? 1) > 1 ? ` ÷ ${grouped(tariff.per!)}` : '';
        const sum = `${grouped(line.chargedUsage)} × ${tariff.price}${per}${rounding}`;
        return {
          title: describePrice(tariff, iotCurrency),
          steps: [...usageSteps(tariff, line, usage), sum],
          amount: line.charge,
        };
      }),
      ...rating.taxes.map(({ value }, index) => {
        const tax = taxes[index];
        const sum =
          (tax.rateType === 'V' ? `${tax.rate}% of ${rating.taxableAmount}` : tax.rate + conversion) +
          `, to ${basis.decimalPlaces} places`;
        return { title: `Tax: ${describeTax(tax, iotCurrency)}`, steps: [sum], amount: value };
      }),
    ],
    total: fromMicros(rating.chargeMicros + rating.taxMicros, basis.decimalPlaces),
  };
}

function usageSteps({ unit, minimum }: Tariff, { chargeableUsage, chargedUsage }: ChargeLine, usage: Usage): string[] {
  const measured = unit && `${grouped(measuredUsage(unit, usage))} ${unit.endsWith('0') ? 'seconds' : 'bytes'}`;
  const steps = measured ? [`${measured}, rounded up: ${quantityOf(chargeableUsage, unit)}`] : [];
  if (chargedUsage === chargeableUsage) return steps;
  return [
    ...steps,
    `Raised to the ${chargedUsage === minimum ? 'minimum' : 'next step'}: ${quantityOf(chargedUsage, unit)}`,
  ];
}
