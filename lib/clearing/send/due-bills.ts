import { sql, type SQL } from 'drizzle-orm';
import { readInBatches } from '@/db/bulk/read-rows';
import type { Tx } from '@/db/client';
import { termsInForce, versionSpan, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { Refusal } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { DAY_SECONDS, isoTime, startOfDay, type Day, type Epoch } from '@/lib/core/time/calendar';
import type { Price, PriceList } from '@/lib/usage/rating/pricing';
import {
  AS_RECORDED,
  AS_RECORDED_FOR_CALLS,
  AS_RECORDED_WITHOUT_PLANS,
  asBilled,
  asCall,
} from '@/lib/clearing/files/billed-rows';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { dueConditions, loadMark, underEach } from './due-sessions';
import type { BillPlan, Span } from './send-bill';

/** The sessions of one file: those that started under the same currencies and taxes. */
export interface DueBill {
  /** The latest first, which the header states. */
  prices: Price[];
  /** Conditions on `sessions`, in the order of the file. */
  due: SQL[];
  span: Span | undefined;
}

/** The largest first. A day of service without sessions has one, which is empty. */
export async function findDueBills(tx: Tx, contract: Contract, list: PriceList, day: Day): Promise<DueBill[]> {
  const { partner } = contract;
  const unbilled = dueConditions(partner, await loadMark(tx, partner), startOfDay(day) + DAY_SECONDS);
  const alike = groupBy(list.prices.toReversed(), ({ fileCurrency, decimalPlaces, network }) =>
    JSON.stringify([fileCurrency, decimalPlaces, network.iotCurrency, network.taxes]),
  );
  const found: (DueBill & { size: number })[] = [];
  for (const prices of alike.values()) {
    const due = unbilled.map((where) => sql`${where} and (${startedUnder(contract, prices)})`);
    const span = await spanOf(tx, due);
    if (span) found.push({ prices, due, span, size: alike.size > 1 ? await sizeOf(tx, due) : 0 });
  }
  if (found.length > 0) return found.sort((a, b) => b.size - a.size);
  const today = list.prices.find((price) => price.terms === termsInForce(contract, 'inbound', day));
  return today ? [{ prices: [today], due: [], span: undefined }] : [];
}

function startedUnder(contract: Contract, prices: Price[]): SQL {
  const spans = prices.map(({ terms }) => versionSpan(contract, terms).map(isoTime));
  return sql.join(
    spans.map(([from, until]) => sql`(start_time >= ${from} and start_time < ${until})`),
    sql` or `,
  );
}

async function spanOf(tx: Tx, due: SQL[]): Promise<Span | undefined> {
  type Edge = { at: Epoch; gmt_offset: number | null };
  const edges = (order: SQL): SQL =>
    underEach(
      due,
      (where) =>
        sql`select date_part('epoch', end_time) as at, gmt_offset from sessions where ${where} order by ${order} limit 1`,
    );
  const [first] = await tx.execute<Edge>(sql`${edges(sql`end_time, multi_session_id`)} order by at`);
  if (!first) return undefined;
  const [last] = await tx.execute<Edge>(sql`${edges(sql`end_time desc`)} order by at desc`);
  return { earliest: first.at, latest: last.at, gmtOffset: first.gmt_offset ?? undefined };
}

async function sizeOf(tx: Tx, due: SQL[]): Promise<number> {
  const rows = underEach(due, (where) => sql`select from sessions where ${where}`);
  const [{ size }] = await tx.execute<{ size: number }>(sql`select count(*)::int as size from (${rows}) due`);
  return size;
}

/** The bill's sessions in the order of their ends, rated for it. */
export async function* rateDueSessions(
  tx: Tx,
  { partner, prices, format }: Pick<BillPlan, 'partner' | 'prices' | 'format'>,
  { due }: DueBill,
): AsyncGenerator<BilledSession[]> {
  const selection = format.byCall ? AS_RECORDED_FOR_CALLS : prices.hasPlans ? AS_RECORDED : AS_RECORDED_WITHOUT_PLANS;
  const bill = format.byCall ? asCall : asBilled;
  for (const where of due) {
    const from = sql`from sessions s where ${where} order by end_time, multi_session_id`;
    for await (const sessions of readInBatches(tx, selection, from)) {
      yield sessions.map((session) => {
        const rater = prices.at(session.startTime)?.rater;
        if (!rater)
          throw new Refusal(
            `The agreement with ${partner} changed while its day was being cleared. Clear the day again.`,
          );
        return bill(session, rater.rate(session));
      });
    }
  }
}
