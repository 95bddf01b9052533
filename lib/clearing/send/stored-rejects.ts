import { setImmediate } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { inTurn } from '@/db/bulk/lane';
import { RowBuffer } from '@/db/bulk/read-rows';
import { optional, pick } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { arithmeticOf } from '@/lib/clearing/diff/arithmetic';
import { sum } from '@/lib/core/money/decimal';
import { underFactsOf, type PlanFacts } from '@/lib/usage/rating/choose-plan';
import type { PriceList } from '@/lib/usage/rating/pricing';
import {
  AS_BILLED,
  AS_RECORDED,
  asBilled,
  b,
  d,
  joinOwnSession,
  ownIdOf,
  withDetails,
} from '@/lib/clearing/files/billed-rows';
import type { BilledSession, RejectCode, RejectedSession } from '@/lib/clearing/files/documents';
import { IS_REJECTION } from '@/lib/clearing/files/file-sums';
import { unpackDetails } from '@/lib/clearing/files/pack-details';

const READ_REJECTS = 4000;
const BATCH_REJECTS = 50;
/** A file's few rejects may all stand together. */
const MOST_READ_RECORDS = 40_000;

const MAY_HAVE_OWN = sql`(d.code <> 'UNKNOWN_SESSION' or d.manual)`;
const VERDICT = { ...pick(d, ['recordNumber', 'code', 'detail', 'expected']), own: optional(AS_RECORDED) };
const BILLED = { recordNumber: b.recordNumber, details: b.details, fields: AS_BILLED };

interface Stretch {
  first: number;
  last: number;
}

/** The rejects of a received bill as its answer lists them, each with our own record where we have one. */
export async function* storedRejects(tx: Tx, file: ClearingFile, prices: PriceList): AsyncGenerator<RejectedSession[]> {
  const rejectedShare = file.rejectedSessions / file.sessions;
  const span = Math.min(Math.ceil(READ_REJECTS / rejectedShare), MOST_READ_RECORDS);
  // One stretch is read while the one before it is handed out.
  const buffers = [0, 1].map(() => ({ verdicts: new RowBuffer(), billed: new RowBuffer() }));
  const read = (after: number) => {
    const stretch = { first: after + 1, last: Math.min(after + span, file.sessions) };
    return inTurn(tx, () => readStretch(tx, file, stretch, buffers[(after / span) % 2]));
  };
  let ahead = read(0);
  for (let after = 0; after < file.sessions; after += span) {
    const { nextVerdict, nextBilled } = await ahead;
    if (after + span < file.sessions) ahead = read(after + span);
    const rejects: RejectedSession[] = [];
    for (let verdict = nextVerdict(); verdict; verdict = nextVerdict()) {
      const { recordNumber, detail, own } = verdict;
      const billed = nextBilled();
      if (billed?.recordNumber !== recordNumber)
        throw new Error(`Record ${recordNumber} is rejected, but its billed session is not stored`);
      const rater = own && prices.at(own.startTime)?.rater;
      const session = withDetails(billed.fields, unpackDetails(billed.details));
      rejects.push({
        code: verdict.code as RejectCode,
        detail,
        recordNumber,
        expectedAmount: verdict.expected,
        session,
        agreed: file.byCall && verdict.code !== 'DUPLICATE_SESSION' ? agreedPrice(session, own, prices) : undefined,
        homeSession: rater && !file.byCall ? asBilled(own, rater.rate(own)) : undefined,
      });
      if (rejects.length < BATCH_REJECTS) continue;
      yield rejects.splice(0);
      // Postgres gets on with the next stretch only if its answers are heard in between.
      await setImmediate();
    }
    yield rejects;
  }
}

function agreedPrice(call: BilledSession, own: PlanFacts | undefined, prices: PriceList): RejectedSession['agreed'] {
  const price = prices.at(call.startTime);
  if (!price?.peg || call.event) return undefined;
  const { terms, network, peg, decimalPlaces } = price;
  const usage = own && prices.hasPlans ? underFactsOf(call, own) : call;
  const { lines, rating } = arithmeticOf(usage, terms, network, { exchangeRate: peg.rate, decimalPlaces });
  return {
    since: terms.effectiveFrom,
    charge: rating.taxableAmount,
    tax: sum(rating.taxes.map(({ value }) => value)),
    calculation: lines
      .slice(0, rating.charges.length)
      .map(({ steps }) => steps.at(-1))
      .join(' + '),
  };
}

/** The same rejects twice, in the same order. Read apart, the billed rows take one pass over their key, not a probe each. */
async function readStretch(
  tx: Tx,
  file: ClearingFile,
  { first, last }: Stretch,
  into: Record<'verdicts' | 'billed', RowBuffer>,
) {
  const chosen = sql`d.file_id = ${file.id} and d.record_number between ${first} and ${last} and ${IS_REJECTION}`;
  const joinOwn = joinOwnSession(sql`case when ${MAY_HAVE_OWN} then ${ownIdOf('d', file)} end`, file);
  const verdicts = sql`from differences d ${joinOwn} where ${chosen} order by d.record_number`;
  const billed = sql`from billed_sessions b
    where file_id = ${file.id} and record_number = any(array(select record_number from differences d where ${chosen}))
    order by record_number`;
  return {
    nextVerdict: await into.verdicts.load(tx, VERDICT, verdicts),
    nextBilled: await into.billed.load(tx, BILLED, billed),
  };
}
