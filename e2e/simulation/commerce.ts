import { MILLION, roundedRatio, total, type Bill, type Direction, type Partner, type Session } from './model';

// The model's side of plans, fees by subscriber and deals. Prices are in millionths.

export interface Commerce {
  /** The price of a megabyte at the airport. */
  airport?: bigint;
  fee?: { by: 'perSubscriber' | 'perSubscriberDay'; price: bigint };
  deal?: {
    from: string;
    to: string;
    settle: 'monthly' | 'end';
    /** In the smallest unit. */
    commitment: bigint;
    upTo: bigint;
    prices: [first: bigint, further: bigint];
  };
}

const COMMERCE: Record<string, Record<Direction, Commerce>> = {
  DEUSIM: {
    inbound: {
      airport: 15_000n,
      deal: {
        from: '2025-10',
        to: '2025-12',
        settle: 'monthly',
        commitment: 150_000n,
        upTo: 30_000n,
        prices: [16_100n, 14_900n],
      },
    },
    outbound: { airport: 9_100n, fee: { by: 'perSubscriber', price: 370_000n } },
  },
  JPNSIM: {
    inbound: { fee: { by: 'perSubscriberDay', price: 110_000n } },
    outbound: {
      airport: 3_000_000n,
      deal: {
        from: '2025-10',
        to: '2025-11',
        settle: 'end',
        commitment: 2_000_000n,
        upTo: 10_000n,
        prices: [14_300n, 11_700n],
      },
    },
  },
};

export const commerceOf = ({ code }: Partner, direction: Direction): Commerce => COMMERCE[code]?.[direction] ?? {};

export const isAtAirport = ({ id }: Session): boolean => /^[0-4]/.test(id);

export const taxOf = (charge: bigint, partner: Partner, direction: Direction): bigint =>
  roundedRatio(charge * partner.prices[direction].tax, 10_000n);

/** A settled amount is split as the session was, and the charge takes an odd unit that is a tie. */
const chargeOf = ({ state, charge, tax, settled }: Bill): bigint =>
  state === 'settled' ? roundedRatio(settled! * charge, charge + tax) : charge;

/** What a deal adds to the charges of those owed bills, from its start through a month. */
export function dealTarget(
  partner: Partner,
  direction: Direction,
  owed: Bill[],
  through: string,
  thisMonth: string,
): bigint {
  const { deal } = commerceOf(partner, direction);
  if (!deal || (deal.settle === 'end' && through < deal.to)) return 0n;
  const bills = owed.filter(({ file: { period } }) => period >= deal.from && period <= deal.to && period <= through);
  const bytes = total(bills.map(({ download }) => download));
  const first = bytes < deal.upTo * MILLION ? bytes : deal.upTo * MILLION;
  const exact = (first * deal.prices[0] + (bytes - first) * deal.prices[1]) * 10n ** BigInt(partner.places);
  const priced = roundedRatio(exact, MILLION * MILLION);
  const isShort = through >= deal.to && deal.to < thisMonth && priced < deal.commitment;
  return (isShort ? deal.commitment : priced) - total(bills.map(chargeOf));
}
