import { hash } from 'node:crypto';
import type { Db } from '@/db/client';
import {
  isCommercialOn,
  termsOn,
  type Contract,
  type Direction,
  type NetworkTerms,
  type Terms,
} from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import type { Decimal } from '@/lib/core/money/decimal';
import { findPeg } from '@/lib/contracts/rates/peg';
import { dayOfEpoch, firstDay, lastDay, type Day, type Epoch, type Period } from '@/lib/core/time/calendar';
import { createRater, type Rater } from './rate-session';

export type FileMoney = Pick<Terms, 'fileCurrency' | 'decimalPlaces'>;

export interface PegQuery {
  base: string;
  quote: string;
  period: Period;
  pegDay: number;
}

/** One version's terms for one direction, at one period's rate. */
export interface Price extends FileMoney {
  terms: Terms;
  network: NetworkTerms;
  pegQuery: PegQuery;
  /** Both are null while the rate is missing. */
  peg: { rate: Decimal; date: Day } | null;
  rater: Rater | null;
}

export interface PriceList {
  prices: Price[];
  /** For a session with that start; undefined where no agreement was in force. */
  at: (start: Epoch) => Price | undefined;
  hasPlans: boolean;
  /** Changes whenever a session that ended in the period would be rated differently. */
  fingerprint: string;
}

export interface PriceListOptions {
  /** The file's currency and places, where they are given; else each version's own. */
  money?: FileMoney;
  /** Test traffic needs signed terms, but no commercial service. */
  test?: boolean;
}

export interface Pricing {
  contracts: Map<string, Contract>;
  priceList: (partner: string, direction: Direction, period: Period, options?: PriceListOptions) => Promise<PriceList>;
}

/** The version that sets a period's currencies and peg day. */
export function periodTerms(contract: Contract, direction: Direction, period: Period): Terms | undefined {
  return termsOn(contract, direction, firstDay(period)) ?? contract.versions[direction][0];
}

export function describeMissingRate({ base, quote, period, pegDay }: PegQuery): string {
  return `the ${base} to ${quote} rate for ${period} (pegged on day ${pegDay} of the month before)`;
}

/** For every partner, or only that one. */
export async function loadPricing(db: Db, only?: string): Promise<Pricing> {
  const contracts = await loadContracts(db, only);
  const pegs = new Map<string, Price['peg']>();
  const pegFor = async (query: PegQuery): Promise<Price['peg']> => {
    const key = JSON.stringify(query);
    if (!pegs.has(key)) pegs.set(key, await findPeg(db, query));
    return pegs.get(key) ?? null;
  };

  return {
    contracts,
    async priceList(partner, direction, period, { money, test } = {}) {
      const contract = contracts.get(partner) ?? {
        partner,
        versions: { inbound: [], outbound: [] },
        commercial: [],
        testsUntil: null,
      };
      const pegDay = periodTerms(contract, direction, period)?.pegDay ?? 1;
      const prices: Price[] = [];
      for (const terms of contract.versions[direction]) {
        const network = terms[direction];
        if (!network) continue;
        const { fileCurrency, decimalPlaces } = money ?? terms;
        const pegQuery = { base: fileCurrency, quote: network.iotCurrency, period, pegDay };
        const peg = await pegFor(pegQuery);
        const rater = peg && createRater({ network, kilobyte: terms.kilobyte, decimalPlaces, exchangeRate: peg.rate });
        prices.push({ terms, network, fileCurrency, decimalPlaces, pegQuery, peg, rater });
      }
      return {
        prices,
        at: priceFinder(contract, direction, prices, test ?? false),
        hasPlans: prices.some(({ network }) => network.plans),
        fingerprint: fingerprint(contract, prices, period),
      };
    },
  };
}

function priceFinder(contract: Contract, direction: Direction, prices: Price[], test: boolean): PriceList['at'] {
  const byDay = new Map<Day, Price | null>();
  return (start) => {
    const day = dayOfEpoch(start);
    let price = byDay.get(day);
    if (price === undefined) {
      const terms = test
        ? (termsOn(contract, direction, day) ?? contract.versions[direction][0])
        : isCommercialOn(contract, day) && termsOn(contract, direction, day);
      byDay.set(day, (price = prices.find((each) => each.terms === terms) ?? null));
    }
    return price ?? undefined;
  };
}

function fingerprint(contract: Contract, prices: Price[], period: Period): string {
  const end = lastDay(period);
  const basis = [
    contract.commercial
      .filter(({ from }) => from <= end)
      .map(({ from, until }) => [from, until && until <= end ? until : null]),
    contract.versions.inbound.map((terms) => terms.effectiveFrom).filter((from) => from <= end),
    prices
      .filter(({ terms }) => terms.effectiveFrom <= end)
      .map(({ terms, network, peg, fileCurrency, decimalPlaces }) => [
        terms.effectiveFrom,
        fileCurrency,
        decimalPlaces,
        terms.kilobyte,
        network.tariffs,
        network.taxes,
        peg?.rate,
        ...(network.plans ?? []),
      ]),
  ];
  return hash('sha256', JSON.stringify(basis));
}
