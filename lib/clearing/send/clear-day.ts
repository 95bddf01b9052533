import { and, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import { readInBatches } from '@/db/bulk/copy';
import { withLane, type Lane } from '@/db/bulk/lane';
import { lockPartners, lockSessions } from '@/db/locks';
import { rawSql, withExtraConnection, type Db, type Tx } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { clearingMarks } from '@/db/schema/sessions';
import { termsInForce, versionSpan, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { describeMissingRate, loadPricing, type Price, type PriceList } from '@/lib/usage/rating/pricing';
import {
  DAY_SECONDS,
  dateOf,
  epochOf,
  isoTime,
  periodOf,
  startOfDay,
  type Day,
  type Epoch,
} from '@/lib/core/time/calendar';
import { ratedSessionFrom, START_PLACE, usageColumns, type UsageValues } from '@/lib/clearing/files/billed-rows';
import { dayToClearSchema, factOf, findCarriedUsage } from './clearing-warnings';
import { BILLABLE, dueConditions, loadMark, silentCondition } from './due-sessions';
import { countOf } from '@/lib/clearing/files/files';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { sendBill, type Span } from './send-bill';

export interface ClearedDay {
  files: ClearingFile[];
  /** Partners whose file could not be written yet. */
  waiting: { partner: string; reason: string }[];
}

const inputSchema = dayToClearSchema.extend({
  /** The facts of the warnings that a person confirmed. With them, no other usage is carried into the day's month. */
  seen: z.array(z.string()).optional(),
});

/** Writes the day's bill to each partner that has none yet, each in a transaction of its own. */
export async function clearDay(ctx: Context, input: z.input<typeof inputSchema>): Promise<ClearedDay> {
  requireRole(ctx.actor, MANAGERS);
  const { day, partner, seen } = validate(inputSchema, input);
  if (startOfDay(day) + DAY_SECONDS > epochOf(ctx.now())) {
    throw new Refusal(`${day} has not ended yet in GMT, so it cannot be cleared.`, {
      day: 'Choose a day that has ended.',
    });
  }
  await loadDirectory(ctx.db);
  await refreshBooks(ctx);
  await inTransaction(ctx, (tx) => estimateSilentSessions(tx, day));

  const cleared: ClearedDay = { files: [], waiting: [] };
  const partners = [...(await loadContracts(ctx.db)).keys()]
    .filter((code) => partner === undefined || code === partner)
    .sort();
  await withExtraConnection(ctx.db, async (reader) => {
    for (const code of partners) {
      const result = await inTransaction(ctx, (tx) => clearPartner(tx, reader, code, day, seen));
      if (Array.isArray(result)) cleared.files.push(...result);
      else cleared.waiting.push({ partner: code, reason: result });
    }
  });
  return cleared;
}

async function estimateSilentSessions(tx: TxContext, day: Day): Promise<void> {
  const silent = sql.raw(await silentCondition(tx.db, day));
  // Most days have none, and then partners that are cleared side by side need not wait for each other.
  if ((await tx.db.execute(sql`select from sessions where ${silent} limit 1`)).length === 0) return;
  await lockSessions(tx.db, 'write');
  const closed = await tx.db.execute(sql`update sessions set state = 'estimated' where ${silent}`);
  const { count } = closed as unknown as { count: number };
  if (count > 0)
    await recordAudit(tx, {
      action: 'session.estimate',
      summary: `Closed ${countOf(count, 'silent session')} at the last record.`,
    });
}

/**
 * The files written, or the reason why they must wait. Sessions are read on another connection, so that Postgres
 * reads and writes on two cores; the lock keeps them the same for both.
 */
async function clearPartner(
  tx: TxContext,
  reader: Db,
  partner: string,
  day: Day,
  seen?: string[],
): Promise<ClearingFile[] | string> {
  await lockSessions(tx.db, 'read');
  await lockPartners(tx.db, [partner]);
  const earlier = and(
    eq(clearingFiles.partner, partner),
    eq(clearingFiles.flow, 'sent'),
    eq(clearingFiles.role, 'bill'),
    eq(clearingFiles.isTest, false),
    eq(clearingFiles.day, day),
  );
  if ((await tx.db.$count(clearingFiles, earlier)) > 0) return [];
  if (seen && (await findCarriedUsage(tx.db, partner, day)).some((usage) => !seen.includes(factOf(usage)))) {
    return `The file for ${partner} was not written: the usage that it would carry from an earlier month has changed. Clear the day again.`;
  }

  const period = periodOf(day);
  const pricing = await loadPricing(tx.db, partner);
  const contract = pricing.contracts.get(partner) as Contract;
  const prices = await pricing.priceList(partner, 'inbound', period);
  const end = startOfDay(day) + DAY_SECONDS;
  const due = dueConditions(await loadMark(tx.db, partner), end);
  const batches = await findBatches(tx, contract, prices, due);
  const today = prices.prices.find((price) => price.terms === termsInForce(contract, 'inbound', day));
  if (batches.length === 0 && today) batches.push({ price: today, prices: [today], started: 'false', span: undefined });
  const unpriced = batches.flatMap((batch) => batch.prices).find((price) => !price.rater);
  if (unpriced) return `The file for ${partner} waits for ${describeMissingRate(unpriced.pegQuery)}.`;
  if (batches.length === 0) return [];

  const files: ClearingFile[] = [];
  for (const { price, started, span } of batches) {
    const send = (reading: Tx, lane: Lane): Promise<ClearingFile> => {
      const sessions = (): AsyncGenerator<BilledSession[]> =>
        readDue(reading, partner, span ? due : [], started, prices, lane);
      return sendBill(tx, { partner, period, day, purpose: 'first billing', price, span, sessions });
    };
    files.push(await reader.transaction((reading) => withLane((lane) => send(reading, lane))));
  }
  await rawSql(tx.db).unsafe(
    `update sessions s set billing = 'billed' where ${BILLABLE} and billing = 'backlog' and end_time < $2`,
    [partner, isoTime(end)],
  );
  await tx.db
    .insert(clearingMarks)
    .values({ partner, clearedUntil: dateOf(end) })
    .onConflictDoUpdate({
      target: clearingMarks.partner,
      set: { clearedUntil: sql`greatest(${clearingMarks.clearedUntil}, excluded.cleared_until)` },
    });
  return files;
}

/** The sessions of one file: those that started under the same currencies and taxes. */
interface Batch {
  price: Price;
  prices: Price[];
  started: string;
  span: Span | undefined;
}

async function findBatches(tx: TxContext, contract: Contract, list: PriceList, due: string[]): Promise<Batch[]> {
  const alike = groupBy(list.prices.toReversed(), ({ fileCurrency, decimalPlaces, network }) =>
    JSON.stringify([fileCurrency, decimalPlaces, network.iotCurrency, network.taxes]),
  );
  const query = (text: string): Promise<Record<string, number | null>[]> =>
    rawSql(tx.db).unsafe(text, [contract.partner]);
  const found: (Batch & { size: number })[] = [];
  for (const prices of alike.values()) {
    const spans = prices.map(({ terms }) => versionSpan(contract, terms).map(isoTime));
    const started = spans.map(([from, until]) => `(start_time >= '${from}' and start_time < '${until}')`).join(' or ');
    const each = (select: (where: string) => string): string =>
      due.map((where) => `(${select(`${where} and (${started})`)})`).join(' union all ');
    const edge = (order: string): string =>
      each(
        (where) =>
          `select date_part('epoch', end_time) as at, gmt_offset from sessions where ${where} order by ${order} limit 1`,
      );
    const [first] = await query(`${edge('end_time, multi_session_id')} order by at`);
    if (!first) continue;
    const [last] = await query(`${edge('end_time desc')} order by at desc`);
    const [{ size }] =
      alike.size > 1
        ? await query(
            `select count(*)::int as size from (${each((where) => `select from sessions where ${where}`)}) due`,
          )
        : [{ size: 0 }];
    const span = { earliest: first.at as Epoch, latest: last.at as Epoch, gmtOffset: first.gmt_offset ?? undefined };
    found.push({ price: prices[0], prices, started, span, size: size ?? 0 });
  }
  return found.sort((a, b) => b.size - a.size);
}

async function* readDue(
  tx: Tx,
  partner: string,
  due: string[],
  started: string,
  prices: PriceList,
  lane: Lane,
): AsyncGenerator<BilledSession[]> {
  for (const where of due) {
    const query = `select ${usageColumns('s')} from sessions s where ${where} and (${started}) order by end_time, multi_session_id`;
    for await (const rows of readInBatches<UsageValues>(tx, query, [partner], lane)) {
      yield rows.map((row) => {
        const rater = prices.at(row[START_PLACE] as Epoch)?.rater;
        if (!rater)
          throw new Refusal(
            `The agreement with ${partner} changed while its day was being cleared. Clear the day again.`,
          );
        return ratedSessionFrom(row, 0, rater);
      });
    }
  }
}
