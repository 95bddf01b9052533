import { and, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import { overlapping } from '@/db/bulk/lane';
import { lockPartners, lockSessions } from '@/db/locks';
import { changedRows, withExtraConnection, type Db } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { agreedFormat } from '@/lib/clearing/formats';
import { lackOfCodes } from '@/lib/clearing/formats/addresses';
import type { Contract } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { describeMissingRate, loadPricing } from '@/lib/usage/rating/pricing';
import { DAY_SECONDS, epochOf, periodOf, startOfDay, type Day } from '@/lib/core/time/calendar';
import { dayToClearSchema, factOf, findCarriedUsage } from './clearing-warnings';
import { findDueBills, rateDueSessions } from './due-bills';
import { markBilled, silentCondition } from './due-sessions';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { counted } from '@/lib/core/text/wording';
import { selfBill, type SelfBilled } from './self-bill';
import { sendBill } from './send-bill';

export interface ClearedDay {
  files: ClearingFile[];
  /** The partners' bills that we made for them. */
  selfBilled: SelfBilled[];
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

  const cleared: ClearedDay = { files: [], selfBilled: [], waiting: [] };
  const contracts = await loadContracts(ctx.db);
  const partners = [...contracts.keys()].filter((code) => partner === undefined || code === partner).sort();
  await withExtraConnection(ctx.db, async (reader) => {
    for (const code of partners) {
      const result = await inTransaction(ctx, (tx) => clearPartner(tx, reader, code, day, seen));
      if (Array.isArray(result)) cleared.files.push(...result);
      else cleared.waiting.push({ partner: code, reason: result });
      const contract = contracts.get(code)!;
      if (!contract.versions.outbound.some(({ outbound }) => outbound?.selfBilling)) continue;
      const theirs = await inTransaction(ctx, (tx) => selfBill(tx, contract, day));
      if (typeof theirs === 'string') cleared.waiting.push({ partner: code, reason: theirs });
      else if (theirs) cleared.selfBilled.push(theirs);
    }
  });
  return cleared;
}

async function estimateSilentSessions(tx: TxContext, day: Day): Promise<void> {
  const silent = await silentCondition(tx.db, day);
  // Most days have none, and then partners that are cleared side by side need not wait for each other.
  if ((await tx.db.execute(sql`select from sessions where ${silent} limit 1`)).length === 0) return;
  await lockSessions(tx.db, 'write');
  const count = await changedRows(tx.db, sql`update sessions set state = 'estimated' where ${silent}`);
  if (count > 0)
    await recordAudit(tx, {
      action: 'session.estimate',
      summary: `Closed ${counted(count, 'silent session')} at the last record.`,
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
  if (await isCleared(tx.db, partner, day)) return [];
  if (seen && (await findCarriedUsage(tx.db, partner, day)).some((usage) => !seen.includes(factOf(usage)))) {
    return `The file for ${partner} was not written: the usage that it would carry from an earlier month has changed. Clear the day again.`;
  }

  const period = periodOf(day);
  const pricing = await loadPricing(tx.db, partner);
  const contract = pricing.contracts.get(partner) as Contract;
  const prices = await pricing.priceList(partner, 'inbound', period);
  const bills = await findDueBills(tx.db, contract, prices, day);
  const unpriced = bills.flatMap((bill) => bill.prices).find((price) => !price.rater);
  if (unpriced) return `The file for ${partner} waits for ${describeMissingRate(unpriced.pegQuery)}.`;
  if (bills.length === 0) return [];
  const format = agreedFormat(contract, 'inbound', period);
  const lack = format.byCall && lackOfCodes(format, await loadDirectory(tx.db), partner);
  if (lack) return `The file for ${partner} waits. ${lack}`;

  const files: ClearingFile[] = [];
  for (const bill of bills) {
    const plan = {
      partner,
      format,
      period,
      day,
      purpose: 'first billing',
      price: bill.prices[0],
      prices,
      span: bill.span,
    } as const;
    const file = await reader.transaction((reading) =>
      overlapping(reading, () => sendBill(tx, { ...plan, sessions: rateDueSessions(reading, plan, bill) })),
    );
    files.push(file);
  }
  await markBilled(tx.db, partner, startOfDay(day) + DAY_SECONDS);
  return files;
}

async function isCleared(db: Db, partner: string, day: Day): Promise<boolean> {
  const earlier = and(
    eq(clearingFiles.partner, partner),
    eq(clearingFiles.flow, 'sent'),
    eq(clearingFiles.role, 'bill'),
    eq(clearingFiles.isTest, false),
    eq(clearingFiles.day, day),
  );
  return (await db.$count(clearingFiles, earlier)) > 0;
}
