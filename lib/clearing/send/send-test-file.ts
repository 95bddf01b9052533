import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { readRows } from '@/db/bulk/read-rows';
import { lockPartners } from '@/db/locks';
import type { ClearingFile } from '@/db/schema/clearing';
import { agreedFormat } from '@/lib/clearing/formats';
import { mayTestOn } from '@/lib/contracts/agreements/terms/contract';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { describeMissingRate, loadPricing } from '@/lib/usage/rating/pricing';
import { dayOf, epochOf, periodOf } from '@/lib/core/time/calendar';
import { AS_RECORDED, AS_RECORDED_FOR_CALLS, asBilled, asCall } from '@/lib/clearing/files/billed-rows';
import { sendBill } from './send-bill';

const inputSchema = z.object({ partner: z.string() });
const MOST_SESSIONS = 100;

/** Sends the partner's latest sessions on our network as a test file, at today's terms. It touches no money. */
export async function sendTestFile(ctx: Context, input: z.input<typeof inputSchema>): Promise<ClearingFile> {
  requireRole(ctx.actor, MANAGERS);
  const { partner } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    const pricing = await loadPricing(tx.db, partner);
    const period = periodOf(tx.now());
    const prices = await pricing.priceList(partner, 'inbound', period, { test: true });
    const price = prices.at(epochOf(tx.now()));
    if (!price || !mayTestOn(pricing.contracts.get(partner), dayOf(tx.now())))
      throw new Refusal(`No signed agreement lets ${partner} roam on our network.`);
    const { rater } = price;
    if (!rater) throw new Refusal(`The file must wait for ${describeMissingRate(price.pegQuery)}.`);
    const latest = sql`from sessions s where partner = ${partner} and direction = 'inbound' and state = 'closed'
      order by end_time desc, multi_session_id desc limit ${MOST_SESSIONS}`;
    const format = agreedFormat(pricing.contracts.get(partner), 'inbound', period);
    const recorded = await readRows(tx.db, format.byCall ? AS_RECORDED_FOR_CALLS : AS_RECORDED, latest);
    const sessions = recorded
      .map((session) => (format.byCall ? asCall : asBilled)(session, rater.rate(session)))
      .reverse();
    const span =
      sessions.length > 0
        ? { earliest: sessions[0].endTime, latest: sessions[sessions.length - 1].endTime }
        : undefined;
    return sendBill(tx, {
      partner,
      period,
      format,
      day: null,
      purpose: 'test',
      price,
      prices,
      span,
      sessions: [sessions],
    });
  });
}
