import { sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { readInBatches } from '@/db/bulk/read-rows';
import { asBoolean, asText, optional } from '@/db/bulk/selection';
import type { ClearingFile, DifferenceCode } from '@/db/schema/clearing';
import { agreedFormat, formatOf } from '@/lib/clearing/formats';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { withFactsOf } from '@/lib/usage/rating/choose-plan';
import { describeMissingRate, loadPricing, type PriceList } from '@/lib/usage/rating/pricing';
import { periodOf, type Epoch, type Period } from '@/lib/core/time/calendar';
import { awaitAnswerTo } from '@/lib/clearing/judge/awaited-billings';
import {
  AS_BILLED,
  AS_RECORDED,
  asBilled,
  asCall,
  b,
  joinOwnSession,
  withDetails,
} from '@/lib/clearing/files/billed-rows';
import { unpackDetails } from '@/lib/clearing/files/pack-details';
import { lockFile, priceListOf, updateFile } from '@/lib/clearing/files/files';
import { followBillings } from '@/lib/clearing/judge/follow-billings';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { joinReturns } from './our-calls';
import { sendBill, type BillPlan } from './send-bill';
import { filesWithTwins, isBilledAgain } from '@/lib/clearing/files/twins';

// The two ways to bill a rejected session again. Both rate it afresh from our own record as it now stands.

const revisionSchema = z.object({ fileId: z.int() });
const againSchema = revisionSchema.extend({ recordNumbers: z.array(z.int()).min(1).optional() });

/** A call that was queried in the portal was never returned, so the partner's system would take it for a duplicate. */
const neverBilledAgain = ({ byCall }: ClearingFile): DifferenceCode[] =>
  byCall ? ['DUPLICATE_SESSION', 'QUERIED'] : ['DUPLICATE_SESSION'];

const rebillable = (file: ClearingFile): SQL => sql`d.outcome = 'open' and d.code not in ${neverBilledAgain(file)}
  and s.state in ('closed', 'estimated') and s.suspense is null and not ${isBilledAgain('d', file)}`;

/** A partner takes a revision only of a file that it has rejected, whole or in part. */
export function canBeRevised(file: ClearingFile): boolean {
  const { flow, replacedBy, rejectedSessions, fileErrors, byCall, byCode } = file;
  const isRejected = byCall
    ? byCode.some(({ code, outcome }) => outcome === 'open' && !neverBilledAgain(file).includes(code))
    : rejectedSessions > 0;
  return flow === 'sent' && replacedBy === null && (isRejected || fileErrors.length > 0);
}

/** Returned calls are corrected in a further file. Only a file that was returned whole is sent again. */
export const isCorrectedByCall = ({ byCall, fileErrors }: ClearingFile): boolean => byCall && fileErrors.length === 0;

/** Replaces a rejected file of ours, in its period and at its rate. Accepted sessions stay as billed; resolved ones are left out. */
export async function sendRevision(ctx: Context, input: z.input<typeof revisionSchema>): Promise<ClearingFile> {
  requireRole(ctx.actor, MANAGERS);
  const { fileId } = validate(revisionSchema, input);
  await refreshBooks(ctx);
  return inTransaction(ctx, (tx) => reviseBill(tx, fileId));
}

/** For a caller that refreshed the books before it took its locks. */
export async function reviseBill(tx: TxContext, fileId: number): Promise<ClearingFile> {
  requireRole(tx.actor, MANAGERS);
  const file = await lockRejectedFile(tx, fileId);
  if (isCorrectedByCall(file)) return billInFurtherFile(tx, file);
  if (!canBeRevised(file)) throw new Refusal(`${file.name} was accepted in full, so it cannot be revised.`);
  const plan = await planFrom(tx, file, file.period as Period, sql`(d.outcome is null or (${rebillable(file)}))`);
  const revision = await awaitAnswerTo(tx.db, await sendBill(tx, { ...plan, day: file.day, revisionOf: file }));
  // The sessions that stay as billed keep what later terms and rates changed in their price.
  await tx.db.execute(sql`insert into repriced_files (file_id, partner, version_ids, wrong_pegs)
    select ${revision.id}, partner, version_ids, wrong_pegs from repriced_files where file_id = ${fileId}`);
  const replaced = await updateFile(tx.db, fileId, { replacedBy: revision.id });
  await followBillings(tx.db, [fileId, ...(await filesWithTwins(tx.db, replaced, 'differences'))]);
  return revision;
}

/** Bills disputed sessions in a further file of the running month, at that month's rate. */
export async function billAgain(ctx: Context, input: z.input<typeof againSchema>): Promise<ClearingFile> {
  requireRole(ctx.actor, MANAGERS);
  const { fileId, recordNumbers } = validate(againSchema, input);
  await refreshBooks(ctx);
  return inTransaction(ctx, async (tx) => billInFurtherFile(tx, await lockRejectedFile(tx, fileId), recordNumbers));
}

async function billInFurtherFile(tx: TxContext, file: ClearingFile, recordNumbers?: number[]): Promise<ClearingFile> {
  const period = periodOf(tx.now());
  if (agreedFormat(await findContract(tx.db, file.partner), 'inbound', period) !== formatOf(file))
    throw new Refusal(
      `${file.partner} is no longer billed by ${file.kind}, so these sessions cannot be billed again. Settle them in their dispute.`,
    );
  const among = recordNumbers ? sql`d.record_number = any(${`{${recordNumbers.join()}}`}::bigint[])` : sql`true`;
  const plan = await planFrom(tx, file, period, sql`${rebillable(file)} and ${among}`);
  if (!plan.span) {
    throw new Refusal(
      'None of these sessions can be billed again: each is resolved, was rejected as a duplicate, or is in a later file that awaits its answer.',
    );
  }
  return awaitAnswerTo(tx.db, await sendBill(tx, { ...plan, day: null }));
}

async function lockRejectedFile(tx: TxContext, fileId: number): Promise<ClearingFile> {
  const file = await lockFile(tx.db, fileId);
  if (file.flow !== 'sent' || file.role !== 'bill' || file.isTest)
    throw new Refusal(`${file.name} is not a daily bill of ours.`);
  if (file.replacedBy !== null) throw new Refusal(`${file.name} has been replaced by a revision.`);
  if (file.answerState !== 'answered') throw new Refusal(`The partner has not answered ${file.name} yet.`);
  return file;
}

async function planFrom(
  tx: TxContext,
  file: ClearingFile,
  period: Period,
  chosen: SQL,
): Promise<Omit<BillPlan, 'day'>> {
  const prices = await priceListOf(await loadPricing(tx.db, file.partner), { ...file, period });
  const source = sql`from billed_sessions b
    left join lateral (select * from differences where file_id = b.file_id and record_number = b.record_number offset 0) d on true
        ${joinOwnSession(sql`d.multi_session_id`, file)} ${joinReturns(file)}
    where b.file_id = ${file.id} and ${chosen}`;
  // Late usage that finance has posted is owed as an adjustment, so the session keeps the usage that was billed.
  // So does a call, which the partner knows by its start and its duration.
  const keepsUsage = sql`(${file.byCall}::boolean or s.end_time is null or b.multi_session_id in (
    select multi_session_id from posted_usage where partner = ${file.partner} and charge > 0))`;
  const end = sql`date_part('epoch', case when ${keepsUsage} then b.end_time else s.end_time end)`;
  const [{ earliest, latest, start }] = await tx.db.execute<Record<string, Epoch | null>>(
    sql`select min(${end}) as earliest, max(${end}) as latest, date_part('epoch', coalesce(max(s.start_time), max(b.start_time))) as start ${source}`,
  );
  const price = (start === null ? undefined : prices.at(start)) ?? prices.prices.at(-1);
  if (!price) throw new Refusal(`No agreement lets ${file.partner} roam on our network.`);
  return {
    partner: file.partner,
    period,
    format: formatOf(file),
    purpose: 'second billing',
    price,
    prices,
    span: earliest === null || latest === null ? undefined : { earliest, latest, gmtOffset: file.header?.gmtOffset },
    sessions: readSessions(
      tx,
      sql`${source} order by ${end}, b.multi_session_id`,
      keepsUsage,
      prices,
      file.byCall ? asCall : asBilled,
    ),
  };
}

async function* readSessions(
  tx: TxContext,
  from: SQL,
  keepsUsage: SQL,
  prices: PriceList,
  bill: typeof asBilled,
): AsyncGenerator<BilledSession[]> {
  const selection = {
    billed: AS_BILLED,
    details: b.details,
    own: optional(AS_RECORDED),
    keepsUsage: asBoolean(keepsUsage),
    returnedIn: asText<string | undefined>(sql`returned.number`),
  };
  for await (const rows of readInBatches(tx.db, selection, from)) {
    yield rows.map(({ billed, details, own, keepsUsage, returnedIn }) => {
      if (!own) return withDetails(billed, unpackDetails(details));
      const price = prices.at(own.startTime);
      if (!price) throw new Refusal(`No agreement covers session ${own.multiSessionId} any more.`);
      if (!price.rater) throw new Refusal(`The file must wait for ${describeMissingRate(price.pegQuery)}.`);
      const usage = keepsUsage ? withFactsOf(billed, own) : own;
      return Object.assign(bill(usage, price.rater.rate(usage)), returnedIn && { returnedIn });
    });
  }
}
