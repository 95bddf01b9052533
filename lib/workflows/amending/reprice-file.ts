import { sql } from 'drizzle-orm';
import { forEachRow } from '@/db/bulk/read-rows';
import { asBoolean, pick, optional } from '@/db/bulk/selection';
import type { Db } from '@/db/client';
import type { AgreementVersion, RepricedFile } from '@/db/schema/agreements';
import type { ClearingFile } from '@/db/schema/clearing';
import { b, joinOwnSession, ownIdOf, ratedPart, s, UNRATED_DETAILS } from '@/lib/clearing/files/billed-rows';
import { priceListOf } from '@/lib/clearing/files/files';
import { timeline } from '@/lib/contracts/agreements/terms/check-terms';
import { networkFor } from '@/lib/contracts/agreements/terms/plans';
import type { WrongPegs } from '@/lib/contracts/rates/change-used-rates';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Micros } from '@/lib/core/money/micros';
import { FACT_KEYS, underFactsOf } from '@/lib/usage/rating/choose-plan';
import { loadPricing, type Price } from '@/lib/usage/rating/pricing';
import { createRater, type Rated, type Rater } from '@/lib/usage/rating/rate-session';
import { dayOfEpoch, type Day } from '@/lib/core/time/calendar';

export interface Repricing {
  /** Those whose price has changed. */
  sessions: number;
  charge: Micros;
  tax: Micros;
}

type Cost = Pick<Repricing, 'charge' | 'tax'>;

/** How the sessions that start on one day are repriced. */
interface Raters {
  amended?: { after: Rater; before: Rater };
  corrected?: { right: Rater; wrong: Rater[] };
}

const BILLED = {
  ...pick(b, ['startTime', 'upload', 'download', 'duration', 'charge', 'tax', ...FACT_KEYS]),
  own: optional(pick(s, FACT_KEYS)),
  unrated: UNRATED_DETAILS,
  upheld: asBoolean(sql`outcome is not distinct from 'upheld'`),
};

/** The prices whose rate has been corrected or withdrawn since that file. */
export async function correctedPrices(db: Db, file: ClearingFile, wrongPegs: WrongPegs): Promise<Price[]> {
  if (wrongPegs.length === 0) return [];
  const { prices } = await priceListOf(await loadPricing(db, file.partner), file);
  return prices.filter(({ pegQuery }) => wrongPegs.some(({ quote }) => quote === pegQuery.quote));
}

/**
 * What the owed sessions of a file should have cost, less what they did, given the versions signed and the rates
 * corrected after it. Sessions in dispute, settled or withdrawn are left out: what is owed for them does not follow
 * from the tariff.
 */
export async function repriceFile(
  db: Db,
  file: ClearingFile,
  self: string,
  inSigningOrder: AgreementVersion[],
  { versionIds, wrongPegs }: Pick<RepricedFile, 'versionIds' | 'wrongPegs'>,
): Promise<Repricing> {
  const result = { sessions: 0, charge: 0n, tax: 0n };
  const { peggedRate, decimalPlaces } = file;
  if (file.replacedBy !== null || peggedRate === null || decimalPlaces === null) return result;

  const corrected = await correctedPrices(db, file, wrongPegs);
  const now = timeline(inSigningOrder);
  const then = timeline(inSigningOrder.filter((version) => !versionIds.includes(version.id)));
  const [visited, home] = file.direction === 'inbound' ? [self, file.partner] : [file.partner, self];
  const raterOf = ({ terms }: AgreementVersion, exchangeRate: Decimal): Rater =>
    createRater({ network: networkFor(terms, visited, home)!, kilobyte: terms.kilobyte, decimalPlaces, exchangeRate });
  const ratersOn = (day: Day): Raters => {
    const [after, before] = [now, then].map((versions) => versions.findLast((each) => each.effectiveFrom <= day));
    const network = after?.terms.networks[visited];
    if (!network) return {};
    const right = corrected.find(({ pegQuery }) => pegQuery.quote === network.iotCurrency)?.peg;
    const wrong = wrongPegs.filter(({ quote }) => quote === network.iotCurrency);
    const isAmended = after !== before && before?.terms.networks[visited];
    return {
      amended: isAmended ? { after: raterOf(after, peggedRate), before: raterOf(before, peggedRate) } : undefined,
      corrected: right
        ? { right: raterOf(after, right.rate), wrong: wrong.map(({ rate }) => raterOf(after, rate)) }
        : undefined,
    };
  };

  const byDay = new Map<Day, Raters>();
  // A bill does not carry what a plan that was signed after it is chosen by.
  const hasPlans = inSigningOrder.some(({ terms }) => terms.networks[visited]?.plans);
  const owed = sql`from billed_sessions b left join differences using (file_id, record_number)
    ${joinOwnSession(hasPlans ? ownIdOf('b', file) : sql`null`, file)}
    where file_id = ${file.id} and b.event is null and (outcome is null or outcome in ('accepted', 'upheld'))`;
  await forEachRow(db, BILLED, owed, (row) => {
    const day = dayOfEpoch(row.startTime);
    if (!byDay.has(day)) byDay.set(day, ratersOn(day));
    const { amended, corrected } = byDay.get(day)!;
    if (!amended && !corrected) return;
    const billed = ratedPart(row);
    const session = row.own ? (file.byCall ? underFactsOf(row, row.own) : { ...row, ...row.own }) : row;
    const atNewTerms = amended ? amend(billed, session, amended) : billed;
    const cost = corrected ? correct(atNewTerms, session, corrected) : atNewTerms;
    if (cost === billed) return;
    result.sessions++;
    result.charge += cost.charge - billed.charge;
    result.tax += cost.tax - billed.tax;
  });
  return result;
}

function costOf(usage: Rated, rater: Rater): Cost {
  const charge = rater.chargeOn(usage);
  return { charge, tax: rater.taxOn(charge) };
}

const moved = (cost: Cost, from: Cost, to: Cost): Cost => ({
  charge: cost.charge + to.charge - from.charge,
  tax: cost.tax + to.tax - from.tax,
});

/** The bill may already hold the new price. What a dispute upheld above the tariff stays. */
function amend(billed: Cost, session: Rated & { upheld: boolean }, raters: NonNullable<Raters['amended']>): Cost {
  const [after, before] = [costOf(session, raters.after), costOf(session, raters.before)];
  if (after.charge === before.charge && after.tax === before.tax) return billed;
  return session.upheld ? moved(billed, before, after) : after;
}

/** Only a price that rests on a wrong rate moves. A partner may have billed at the right one all along. */
function correct(cost: Cost, usage: Rated, raters: NonNullable<Raters['corrected']>): Cost {
  const distance = ({ charge }: Cost): Micros => (charge > cost.charge ? charge - cost.charge : cost.charge - charge);
  const right = costOf(usage, raters.right);
  const wrong = raters.wrong
    .map((rater) => costOf(usage, rater))
    .reduce((nearest, each) => (distance(each) < distance(nearest) ? each : nearest));
  const restsOnWrong = distance(wrong) < distance(right) && distance(wrong) * 100n <= wrong.charge;
  return restsOnWrong ? moved(cost, wrong, right) : cost;
}
