import type { Tariff, Tax, Terms, Unit } from '@/lib/contracts/agreements/terms/contract';
import { compare, divide, isZero, multiply } from '@/lib/core/money/decimal';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import type { CauseKind, Setting } from './cause';

/** A mistake that an operator could have made in rating: the agreed basis with one thing changed. */
export interface Hypothesis {
  key: string;
  kind: CauseKind;
  title: string;
  /** Ends the sentence "Re-rating gives X's figures exactly ...". */
  under: string;
  /** The file's header states it. */
  stated?: boolean;
  /** Set for one guess among so many, such as each possible tax rate. */
  tried?: number;
  apply: (agreed: RatingBasis, terms: Terms) => RatingBasis | undefined;
}

const INCREMENTS = [1, 2, 5, 6, 10, 15, 20, 30, 50, 60, 64, 100, 128, 256, 300, 500, 512, 1000, 1024];
const TAX_RATES = Array.from({ length: 161 }, (_, quarters) => multiply(String(quarters), '0.25'));

/** With that change to every tariff, those of the plans too. */
function withTariffs(agreed: RatingBasis, change: (tariff: Tariff) => Tariff): RatingBasis {
  const { tariffs, plans } = agreed.network;
  const changed = {
    tariffs: tariffs.map(change),
    plans: plans?.map((plan) => ({ ...plan, tariffs: plan.tariffs.map(change) })),
  };
  return { ...agreed, network: { ...agreed.network, ...changed } };
}
const withTaxes = (agreed: RatingBasis, taxes: Tax[]): RatingBasis => ({
  ...agreed,
  network: { ...agreed.network, taxes },
});

/** The likeliest first. */
export function hypothesesFor(setting: Setting): Hypothesis[] {
  return [
    ...otherPlans(setting),
    ...otherVersions(setting),
    ...exchangeRates(setting),
    ...kilobytes(),
    SWAPPED,
    ...taxRates(setting),
    ...increments(setting),
  ];
}

function otherPlans({ contract, direction }: Setting): Hypothesis[] {
  const names = contract.versions[direction]
    .flatMap((version) => version[direction]?.plans ?? [])
    .map(({ name }) => name);
  if (names.length === 0) return [];
  return [undefined, ...new Set(names)].map((name): Hypothesis => ({
    key: `plan:${name ?? ''}`,
    kind: 'other_plan',
    title: 'Billed under another plan',
    under: name
      ? `under the plan “${name}”, which is not the one that these sessions fit`
      : 'at the standard prices, although these sessions fit a plan',
    apply(agreed) {
      const { taxes, plans } = agreed.network;
      const tariffs = (name ? plans?.find((plan) => plan.name === name) : agreed.network)?.tariffs;
      return tariffs && { ...agreed, network: { tariffs, taxes } };
    },
  }));
}

function otherVersions({ contract, direction }: Setting): Hypothesis[] {
  return contract.versions[direction].toReversed().flatMap((version) => {
    const network = version[direction];
    if (!network) return [];
    return (['earlier', 'later'] as const).map((when): Hypothesis => ({
      key: `version:${when}:${version.effectiveFrom}`,
      kind: 'earlier_version',
      title: when === 'earlier' ? 'Price of an earlier version' : 'Price of a later version',
      under: `under the agreement's version of ${version.effectiveFrom}, which was ${when === 'earlier' ? 'no longer' : 'not yet'} in force at the start`,
      apply: (agreed, terms) =>
        version !== terms && version.effectiveFrom < terms.effectiveFrom === (when === 'earlier')
          ? { ...agreed, network, kilobyte: version.kilobyte }
          : undefined,
    }));
  });
}

function exchangeRates({ header, peggedRate, otherRates, direction }: Setting): Hypothesis[] {
  const stated =
    header.exchangeRate && direction === 'outbound'
      ? [{ rate: header.exchangeRate, source: 'as the file states', stated: true }]
      : [];
  const guesses = [
    ...otherRates,
    { rate: divide('1', peggedRate, 6), source: 'the inverse' },
    { rate: '1', source: 'no conversion' },
  ].map((guess) => ({ ...guess, stated: false }));
  return [...stated, ...guesses]
    .filter(({ rate }) => !isZero(rate) && compare(rate, peggedRate) !== 0)
    .filter(({ rate }, index, all) => all.findIndex((other) => compare(other.rate, rate) === 0) === index)
    .map(({ rate, source, stated }) => ({
      key: `rate:${rate}`,
      kind: 'exchange_rate',
      title: 'Wrong exchange rate',
      under: `at an exchange rate of ${rate} (${source}) instead of the pegged ${peggedRate}`,
      stated,
      apply: (agreed) => ({ ...agreed, exchangeRate: rate }),
    }));
}

function kilobytes(): Hypothesis[] {
  return [1000, 1024].map((kilobyte) => ({
    key: `kilobyte:${kilobyte}`,
    kind: 'kilobyte',
    title: '1000 against 1024',
    under: `with a kilobyte of ${kilobyte} bytes instead of the agreed ${2024 - kilobyte}`,
    apply: (agreed) => (agreed.kilobyte === kilobyte ? undefined : { ...agreed, kilobyte }),
  }));
}

const oppositeUnit = (unit: Unit): Unit => unit.replace(/[12]/, (digit) => (digit === '1' ? '2' : '1')) as Unit;

const SWAPPED: Hypothesis = {
  key: 'swapped-prices',
  kind: 'swapped',
  title: 'Upload and download swapped',
  under: 'with the upload priced as download, and the download as upload',
  apply: (agreed) => withTariffs(agreed, (tariff) => ({ ...tariff, unit: tariff.unit && oppositeUnit(tariff.unit) })),
};

function describeTaxes(taxes: Tax[]): string {
  return (
    taxes.map(({ rate, rateType }) => (rateType === 'V' ? `${rate}%` : `${rate} a session`)).join(' and ') || 'none'
  );
}

function taxRates({ header, direction, contract }: Setting): Hypothesis[] {
  const base = { kind: 'tax_rate', title: 'Wrong tax rate' } as const;
  const statedTaxes = direction === 'outbound' ? header.taxes : undefined;
  const stated = (statedTaxes ? [statedTaxes] : []).map((taxes): Hypothesis => ({
    ...base,
    key: 'tax:stated',
    under: `with the tax that the file states (${describeTaxes(taxes)}), which is not the agreed one`,
    stated: true,
    // The header holds a fixed tax already converted to the file currency.
    apply: (agreed) =>
      withTaxes(
        agreed,
        taxes.map((tax) => (tax.rateType === 'F' ? { ...tax, rate: multiply(tax.rate, agreed.exchangeRate) } : tax)),
      ),
  }));
  const percentages = contract.versions[direction]
    .flatMap((version) => version[direction]?.taxes ?? [])
    .filter(({ rateType }) => rateType === 'V');
  const known = [...new Set(percentages.map(({ id }) => id))];
  const ids = known.length > 0 ? known : ['1'];
  const guessed = ids.flatMap((id) =>
    TAX_RATES.map((rate): Hypothesis => ({
      ...base,
      key: `tax:${id}:${rate}`,
      under: `with ${ids.length > 1 ? `tax ${id} at` : 'a tax rate of'} ${rate}% instead of the agreed rate`,
      tried: TAX_RATES.length * ids.length,
      apply: (agreed) =>
        withTaxes(agreed, [
          ...agreed.network.taxes.filter((tax) => tax.id !== id || tax.rateType === 'F'),
          { id, type: 'National', rateType: 'V', rate },
        ]),
    })),
  );
  return [...stated, ...guessed];
}

function increments({ contract, direction }: Setting): Hypothesis[] {
  const tariffs = contract.versions[direction].flatMap((version) => version[direction]?.tariffs ?? []);
  const units = [...new Set(tariffs.flatMap(({ unit }) => unit ?? []))];
  const scopes = units.length > 1 ? [undefined, ...units] : [undefined];
  return scopes.flatMap((only) =>
    INCREMENTS.map((increment): Hypothesis => ({
      key: `increment:${only ?? 'all'}:${increment}`,
      kind: 'increment',
      title: 'Wrong increment',
      under: `with ${only ? `the usage of unit ${only}` : 'usage'} rounded up in steps of ${increment} instead of the agreed increment`,
      tried: INCREMENTS.length * scopes.length,
      apply: (agreed) =>
        withTariffs(agreed, (tariff) =>
          tariff.unit && (!only || tariff.unit === only) ? { ...tariff, increment } : tariff,
        ),
    })),
  );
}
