import { abs, compare, divide, multiply, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Price } from './pricing';
import type { PlanFacts } from './choose-plan';
import { unitSize } from './rate-session';

/** Whether a rate that a network signalled is the agreed price of a byte each way, to its own precision. */
export function isAgreedRate(signalled: string, { network, terms, rater }: Price, facts: PlanFacts): boolean {
  const [currency, billionths] = signalled.split(' ');
  const { tariffs } = rater?.planOf(facts) ?? network;
  const agreedFor = (way: '1' | '2'): Decimal =>
    sum(
      tariffs.flatMap(({ unit, price, per = 1 }) =>
        unit?.[1] === way || unit?.[1] === '3'
          ? divide(multiply(price, '1024000000000'), multiply(String(per), String(unitSize(unit, terms.kilobyte))), 3)
          : [],
      ),
    );
  return (
    currency === network.iotCurrency &&
    (['1', '2'] as const).every((way) => compare(abs(subtract(agreedFor(way), billionths)), '1') < 0)
  );
}
