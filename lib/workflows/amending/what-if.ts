import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { forEachRow } from '@/db/bulk/read-rows';
import { pick } from '@/db/bulk/selection';
import type { Db } from '@/db/client';
import { sessions as ownSessions } from '@/db/schema/sessions';
import { DIRECTIONS } from '@/db/schema/words';
import { pickVersion } from '@/lib/contracts/agreements/terms/agreement-copy';
import { hasSubscriberFees, termsInForce, type Direction, type Terms } from '@/lib/contracts/agreements/terms/contract';
import { getAgreement } from '@/lib/contracts/agreements/get-agreement';
import { loadContracts, termsFor } from '@/lib/contracts/agreements/load-contracts';
import { targetSchema } from '@/lib/contracts/agreements/lock-agreement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { add, multiply, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { fromMicros, type Micros } from '@/lib/core/money/micros';
import { findPeg, pegDate } from '@/lib/contracts/rates/peg';
import type { Subscribers } from '@/lib/settlement/books/position';
import { FACT_KEYS } from '@/lib/usage/rating/choose-plan';
import { createRater, type Rated, type Rater } from '@/lib/usage/rating/rate-session';
import { monthlyTermsLines } from '@/lib/settlement/books/monthly-terms';
import {
  addDays,
  addMonths,
  eachDay,
  firstDay,
  lastDay,
  periodSchema,
  type Day,
  type Period,
  dayOfEpoch,
} from '@/lib/core/time/calendar';

/** Amounts include tax and monthly terms, and are in the file currency of the version tried. */
export interface WhatIfLine {
  partner: string;
  direction: Direction;
  sessions: number;
  bytes: string;
  currency: string;
  asAgreed: Decimal;
  asDrafted: Decimal;
  difference: Decimal;
}

/** The sessions rated under one version. */
interface Tally {
  terms: Terms;
  exchangeRate: Decimal;
  rater: Rater;
  charge: Micros;
  tax: Micros;
}

const inputSchema = targetSchema.extend({ period: periodSchema, version: z.string().optional() });

/** Rates our own sessions that ended in a month twice: as agreed then, and as if the version had covered them all. */
export async function whatIf(ctx: Context, input: unknown): Promise<WhatIfLine[]> {
  requireRole(ctx.actor, STAFF);
  const { agreementId, period, version: number } = validate(inputSchema, input);
  const view = await getAgreement(ctx, agreementId);
  const version = number ? pickVersion(view, number) : (view.pending ?? pickVersion(view));
  const contracts = await loadContracts(ctx.db);
  const lines: WhatIfLine[] = [];
  for (const partner of view.partners) {
    const agreedOn: Rivals['agreedOn'] = (direction, day) => termsInForce(contracts.get(partner), direction, day);
    const draftOf: Rivals['draftOf'] = (direction) => termsFor(view, version, view.self, partner, direction);
    lines.push(...(await rateTwice(ctx.db, partner, period, { agreedOn, draftOf })));
  }
  return lines;
}

export interface Rivals {
  agreedOn: (direction: Direction, day: Day) => Terms | undefined;
  draftOf: (direction: Direction) => Terms;
}

/** One partner's month under two sets of terms. For callers that have checked who is asking. */
export async function rateTwice(
  db: Db,
  partner: string,
  period: Period,
  { agreedOn, draftOf }: Rivals,
): Promise<WhatIfLine[]> {
  const sides: Side[] = [];
  for (const direction of DIRECTIONS)
    sides.push(
      await rateMonth(db, { partner, direction, period }, (day) => agreedOn(direction, day), draftOf(direction)),
    );
  const lines: WhatIfLine[] = [];
  for (const [index, side] of sides.entries()) {
    if (side.sessions === 0 && !side.drafted.length) continue;
    const { draft, direction, sessions, bytes } = side;
    const total = (tallies: Tally[]): Promise<Decimal> =>
      totalOf(db, tallies, { ...side, otherBytes: sides[1 - index].bytes, period }, draft);
    const [asAgreed, asDrafted] = [await total(side.agreed), await total(side.drafted)];
    const difference = round(subtract(asDrafted, asAgreed), draft.decimalPlaces);
    lines.push({ partner, direction, sessions, bytes, currency: draft.fileCurrency, asAgreed, asDrafted, difference });
  }
  return lines;
}

async function rateOf(db: Db, base: string, quote: string, period: Period, pegDay: number): Promise<Decimal> {
  const peg = await findPeg(db, { base, quote, period, pegDay });
  if (peg) return peg.rate;
  throw new Refusal(`This needs a ${base}/${quote} exchange rate of ${pegDate(period, pegDay)} or the week before.`);
}

interface Side {
  direction: Direction;
  draft: Terms;
  sessions: number;
  bytes: string;
  subscribers: Subscribers | undefined;
  /** Oldest first. */
  agreed: Tally[];
  drafted: Tally[];
}

async function rateMonth(
  db: Db,
  { partner, direction, period }: { partner: string; direction: Direction; period: Period },
  agreedOn: (day: Day) => Terms | undefined,
  draft: Terms,
): Promise<Side> {
  const tallies = new Map<Terms | undefined, Tally>();
  // The day before the month too, for sessions that ran over midnight.
  const days = eachDay(addDays(firstDay(period), -1), lastDay(period));
  const inMonth = [...new Set(days.map(agreedOn))];
  for (const terms of [...inMonth, draft]) {
    const network = terms?.[direction];
    if (!terms || !network) continue;
    const exchangeRate = await rateOf(db, terms.fileCurrency, network.iotCurrency, period, terms.pegDay);
    tallies.set(terms, {
      terms,
      exchangeRate,
      rater: createRater({ ...terms, network, exchangeRate }),
      charge: 0n,
      tax: 0n,
    });
  }
  const charge = (tally: Tally | undefined, usage: Rated): void => {
    if (!tally) return;
    const amount = tally.rater.chargeOn(usage);
    tally.charge += amount;
    tally.tax += tally.rater.taxOn(amount);
  };

  let sessions = 0;
  let bytes = 0n;
  const finished = sql`from sessions
    where partner = ${partner} and direction = ${direction} and state in ('closed', 'estimated')
      and end_time >= ${firstDay(period)} and end_time < ${firstDay(addMonths(period, 1))}`;
  await forEachRow(
    db,
    pick(ownSessions, ['startTime', 'upload', 'download', 'duration', ...FACT_KEYS]),
    finished,
    (usage) => {
      const day = dayOfEpoch(usage.startTime);
      sessions++;
      bytes += BigInt(usage.upload + usage.download);
      charge(tallies.get(agreedOn(day < days[0] ? days[0] : day)), usage);
      charge(tallies.get(draft), usage);
    },
  );
  const only = (versions: (Terms | undefined)[]): Tally[] => versions.flatMap((terms) => tallies.get(terms) ?? []);
  const [subscribers] = [...tallies.keys()].some((terms) => hasSubscriberFees(terms?.[direction]))
    ? await db.execute<Subscribers>(sql`
      select count(distinct subscriber)::int as identities, count(distinct (subscriber, start_time::date))::int as days ${finished}`)
    : [];
  return {
    direction,
    draft,
    sessions,
    subscribers,
    bytes: String(bytes),
    agreed: only(inMonth),
    drafted: only([draft]),
  };
}

async function totalOf(
  db: Db,
  tallies: Tally[],
  month: Pick<Side, 'direction' | 'bytes' | 'subscribers'> & { period: Period; otherBytes: string },
  draft: Terms,
): Promise<Decimal> {
  const amounts: Decimal[] = [];
  for (const tally of tallies) {
    const { terms, exchangeRate } = tally;
    let amount = fromMicros(tally.charge + tally.tax, 0);
    // The monthly terms are those in force when the month ends.
    if (tally === tallies.at(-1)) {
      const alike = tallies.filter((other) => other.terms.fileCurrency === terms.fileCurrency);
      const charges = sum(alike.map((other) => fromMicros(other.charge, 0)));
      const extras = monthlyTermsLines({ ...terms, ...month, network: terms[month.direction]!, exchangeRate, charges });
      amount = add(amount, ...extras.flatMap((line) => [line.charge, line.tax]));
    }
    amounts.push(
      multiply(amount, await rateOf(db, terms.fileCurrency, draft.fileCurrency, month.period, draft.pegDay)),
    );
  }
  return round(sum(amounts), draft.decimalPlaces);
}
