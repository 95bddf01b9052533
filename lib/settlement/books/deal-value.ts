import type { Contract, Direction, Terms } from '@/lib/contracts/agreements/terms/contract';
import type { DealTerms } from '@/lib/contracts/agreements/terms/deal-terms';
import { groupBy } from '@/lib/core/lists/group-by';
import { allocate, divide, max, multiply, round, sum, type Decimal } from '@/lib/core/money/decimal';
import { lastDay, type Period } from '@/lib/core/time/calendar';
import type { Use } from './deal-use';
import { otherDirection } from './month-books';
import { priceOfBytes } from './monthly-terms';
import { termsOfMonth } from './periods';

/** Volumes are counted in parts of a megabyte so small that a byte is a whole number of them, whatever a kilobyte is. */
const MEGABYTE = 2 ** 20 * 5 ** 6;

export interface MemberShare {
  partner: string;
  /** Of its agreement, in the month that the value is for. */
  terms: Terms | undefined;
  /** Rounded, for showing. */
  megabytes: Decimal;
  cleared: Decimal;
  share: Decimal;
}

export interface DealValue {
  megabytes: Decimal;
  cleared: Decimal;
  /** Before the commitment raises it. */
  priced: Decimal;
  value: Decimal;
  places: number;
  members: MemberShare[];
}

function termsAt(contract: Contract | undefined, direction: Direction, period: Period): Terms | undefined {
  if (!contract) return undefined;
  const open = contract.versions[direction].filter((terms) => terms[direction]);
  return (
    termsOfMonth(contract, direction, period) ??
    open.findLast(({ effectiveFrom }) => effectiveFrom <= lastDay(period)) ??
    open[0]
  );
}

/** From the deal's start through that month, or through its last. */
export function valueOfDeal(
  deal: DealTerms,
  contracts: Map<string, Contract>,
  use: Use[],
  { through, withCommitment }: { through: Period; withCommitment: boolean },
): DealValue {
  const last = through < deal.to ? through : deal.to;
  const useOf = groupBy(
    use.filter(({ period }) => period >= deal.from && period <= last),
    ({ partner, direction }) => partner + direction,
  );
  const volumeOf = (partner: string, direction: Direction): Decimal =>
    sumOfEach(useOf.get(partner + direction), ({ period, bytes }) => {
      const kilobyte = termsAt(contracts.get(partner), direction, period)?.kilobyte ?? 1024;
      return multiply(bytes, String(MEGABYTE / kilobyte ** 2));
    });
  const members = deal.partners.map((partner) => ({
    partner,
    terms: termsAt(contracts.get(partner), deal.direction, last),
    volume: volumeOf(partner, deal.direction),
    cleared: sumOfEach(useOf.get(partner + deal.direction), (each) =>
      each.currency === deal.currency ? each.charges : '0',
    ),
  }));

  const places = Math.min(...members.map(({ terms }) => terms?.decimalPlaces ?? 2));
  const volumes = members.map(({ volume }) => volume);
  const cleared = sumOfEach(members, (member) => member.cleared);
  const bytes = sum(volumes);
  const otherBytes =
    deal.volume?.kind === 'balanced'
      ? sumOfEach(deal.partners, (partner) => volumeOf(partner, otherDirection(deal.direction)))
      : '0';
  const priced = deal.volume
    ? divide(priceOfBytes(deal.volume, { bytes, otherBytes }, String(MEGABYTE)), String(MEGABYTE), places)
    : round(cleared, places);
  const value = withCommitment && deal.commitment ? round(max(priced, deal.commitment), places) : priced;
  const shares = allocate(value, volumes, places);
  const inMegabytes = (volume: Decimal): Decimal => divide(volume, String(MEGABYTE), 2);
  return {
    ...{ cleared, priced, value, places, megabytes: inMegabytes(bytes) },
    members: members.map(({ volume, ...member }, place) => ({
      ...member,
      megabytes: inMegabytes(volume),
      share: shares[place],
    })),
  };
}

const sumOfEach = <Row>(rows: Row[] | undefined, amountOf: (row: Row) => Decimal): Decimal =>
  sum(rows?.map(amountOf) ?? []);
