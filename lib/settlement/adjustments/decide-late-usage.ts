import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { lateUsage } from '@/db/schema/sessions';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { add, compare, subtract } from '@/lib/core/money/decimal';
import { postAdjustment, postedUnder } from './post-adjustment';

export type LateUsage = Awaited<ReturnType<typeof proposedLateUsage>>[number];

const originOf = (usage: LateUsage): string => `late-usage:${usage.multiSessionId}`;

/** Usage learned after billing, less what was posted for the same session before. */
export async function listLateUsage(ctx: Context): Promise<LateUsage[]> {
  const found: LateUsage[] = [];
  for (const usage of await proposedLateUsage(ctx)) {
    const posted = await postedUnder(ctx.db, usage.partner, originOf(usage));
    found.push({ ...usage, charge: subtract(usage.charge, posted.charge), tax: subtract(usage.tax, posted.tax) });
  }
  return found;
}

export const lateUsageFingerprint = (proposals: LateUsage[]): string =>
  fingerprintOf(proposals.map(({ id, period, currency, charge, tax }) => [id, period, currency, charge, tax]));

const inputSchema = z.object({
  ids: z.array(z.int32()).min(1),
  shown: shownSchema,
  decision: z.enum(['posted', 'dismissed']),
});

/** Returns how many proposals it decided. */
export async function decideLateUsage(ctx: Context, input: z.input<typeof inputSchema>): Promise<number> {
  requireRole(ctx.actor, FINANCE);
  const { ids, shown, decision } = validate(inputSchema, input);
  const wanted = new Set(ids);
  return inTransaction(ctx, async (tx) => {
    const proposals = await tx.db.select().from(lateUsage).where(eq(lateUsage.status, 'proposed'));
    await lockPartners(
      tx.db,
      proposals.filter((row) => wanted.has(row.id)).map((row) => row.partner),
    );
    const chosen = (await listLateUsage(tx)).filter((usage) => wanted.has(usage.id));
    if (chosen.length === 0) throw new Refusal('That has been decided already.');
    requireAsShown('The late usage', shown, lateUsageFingerprint(chosen));
    for (const usage of chosen) {
      const { id, partner, period, currency, charge, tax, multiSessionId } = usage;
      await tx.db.update(lateUsage).set({ status: decision }).where(eq(lateUsage.id, id));
      if (decision === 'posted' && compare(add(charge, tax), '0') > 0) {
        const reason = `Usage of session ${multiSessionId} that was reported after it was billed`;
        const origin = originOf(usage);
        await postAdjustment(tx, {
          partner,
          direction: 'inbound',
          kind: 'late-usage',
          period,
          currency,
          charge,
          tax,
          origin,
          reason,
        });
      } else {
        await recordAudit(tx, {
          action: 'late-usage.dismiss',
          summary: `Left the late usage of session ${multiSessionId} unbilled.`,
          partner,
        });
      }
    }
    return chosen.length;
  });
}
