import { and, eq, inArray, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Tx } from '@/db/client';
import { lockPartners, lockSessions } from '@/db/locks';
import { lateUsage } from '@/db/schema/sessions';
import { integerArray } from '@/db/sql-lists';
import { loadFile } from '@/lib/clearing/files/files';
import { recountSubscribers } from '@/lib/clearing/files/subscriber-counts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import {
  isOneOf,
  markedSessions,
  proposedLateUsage,
  type LateUsage,
  type MarkedSession,
} from '@/lib/clearing/judge/proposed-late-usage';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { add, compare, isZero } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { counted } from '@/lib/core/text/wording';
import { money } from '@/lib/settlement/books/wording';
import { postAdjustment } from './post-adjustment';

export const lateUsageFingerprint = (proposals: LateUsage[]): string =>
  fingerprintOf(proposals.map(({ id, period, currency, charge, tax }) => [id, period, currency, charge, tax]));

const inputSchema = z.object({
  ids: z.array(z.int32()).min(1),
  shown: shownSchema,
  decision: z.enum(['posted', 'dismissed']),
});
type Decision = z.infer<typeof inputSchema>['decision'];

/** Returns how many sessions it decided on. */
export async function decideLateUsage(ctx: Context, input: z.input<typeof inputSchema>): Promise<number> {
  requireRole(ctx.actor, FINANCE);
  const { ids, shown, decision } = validate(inputSchema, input);
  const wanted = new Set(ids);
  return inTransaction(ctx, async (tx) => {
    await lockSessions(tx.db, 'read');
    const marks = await tx.db
      .selectDistinct({ partner: lateUsage.partner })
      .from(lateUsage)
      .where(and(eq(lateUsage.status, 'proposed'), sql`id = any(${integerArray(ids)})`));
    await lockPartners(
      tx.db,
      marks.map(({ partner }) => partner),
    );
    const chosen = (await proposedLateUsage(tx)).filter((usage) => wanted.has(usage.id));
    if (chosen.length === 0) throw new Refusal('That has been decided already.');
    requireAsShown('That usage', shown, lateUsageFingerprint(chosen));
    await closeMarks(tx.db, chosen, decision);
    for (const usage of chosen) {
      const { partner, period, currency, charge, tax, bytes, multiSessionId, fileId } = usage;
      if (decision === 'posted') {
        const origin = `late-usage:${multiSessionId ?? `file:${fileId}`}`;
        const what = { partner, period, currency, charge, tax, bytes, origin, reason: reasonFor(usage) };
        await postAdjustment(tx, { ...what, direction: 'inbound', kind: 'late-usage' });
      } else {
        const summary = `Left ${nameOf(usage)} as billed, and ${money(add(charge, tax), currency)} unposted.`;
        await recordAudit(tx, { action: 'late-usage.dismiss', summary, partner });
      }
    }
    for (const fileId of new Set(decision === 'posted' ? chosen.map((usage) => usage.fileId) : []))
      await recountSubscribers(tx.db, await loadFile(tx.db, fileId));
    return chosen.reduce((count, { sessions }) => count + sessions, 0);
  });
}

const nameOf = ({ multiSessionId, sessions, fileName }: LateUsage): string =>
  multiSessionId ? `session ${multiSessionId}` : `${counted(sessions, 'session')} in ${fileName}`;

function reasonFor(usage: LateUsage): string {
  return compare(isZero(usage.charge) ? usage.bytes : usage.charge, '0') > 0
    ? `Usage of ${nameOf(usage)} that was reported after it was billed`
    : `Usage of ${nameOf(usage)} that was billed in error`;
}

async function closeMarks(tx: Tx, chosen: LateUsage[], status: Decision): Promise<void> {
  const single = new Set(chosen.map(({ id }) => id));
  const wholeBills = new Set(chosen.filter((usage) => usage.multiSessionId === null).map(({ fileId }) => fileId));
  const isChosen = ({ id, file, due }: MarkedSession): boolean =>
    due !== undefined && (single.has(id) || wholeBills.has(file!.id));
  const partners = [...new Set(chosen.map(({ partner }) => partner))];
  for await (const batch of markedSessions(tx, inArray(sql`partner`, partners))) {
    const decided = batch.filter(isChosen);
    if (decided.length === 0) continue;
    await tx.update(lateUsage).set({ status }).where(isOneOf(decided));
    if (status === 'posted') await notePosted(tx, decided);
  }
}

async function notePosted(tx: Tx, sessions: MarkedSession[]): Promise<void> {
  const rows = sessions.map(({ partner, multiSessionId, file, due }) => ({
    partner,
    multi_session_id: multiSessionId,
    file_id: file!.id,
    charge: fromMicros(due!.charge, 0),
    tax: fromMicros(due!.tax, 0),
    bytes: String(due!.bytes),
  }));
  await tx.execute(sql`
    insert into posted_usage as p select * from json_populate_recordset(null::posted_usage, ${JSON.stringify(rows)}::text::json)
    on conflict (multi_session_id, partner) do update set file_id = excluded.file_id,
      charge = p.charge + excluded.charge, tax = p.tax + excluded.tax, bytes = p.bytes + excluded.bytes`);
}
