import { and, eq, notLike } from 'drizzle-orm';
import { z } from 'zod';
import { alerts } from '@/db/schema/operations';
import { holdReleases } from '@/db/schema/sessions';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { findHolds, type Hold } from '@/lib/clearing/send/holds';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { daySchema, type Day } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';

export interface HeldDay {
  partner: string;
  day: Day;
  holds: Hold[];
}

/** The alert, if the schedule must leave that partner's day to a person. */
export async function holdDay(ctx: Context, partner: string, day: Day): Promise<NewAlert | undefined> {
  await refreshBooks(ctx);
  const holds = await findHolds(ctx.db, partner, day);
  if (holds.length === 0) return undefined;
  return {
    key: `day-held ${partner} ${day}`,
    kind: 'day-held',
    urgent: true,
    partner,
    day,
    title: `The bill of ${dateName(day)} to ${partner} is held`,
    detail: holds.map(({ title, detail }) => `${title}. ${detail}`).join(' '),
    href: '/holds',
  };
}

/** Dismissing the alert lets nothing through, so the day stays here. */
export async function listHeldDays(ctx: Context): Promise<HeldDay[]> {
  requireRole(ctx.actor, MANAGERS);
  const raised = await ctx.db
    .select()
    .from(alerts)
    .where(and(eq(alerts.kind, 'day-held'), notLike(alerts.key, 'ended %')))
    .orderBy(alerts.day, alerts.partner);
  const held: HeldDay[] = [];
  for (const { partner, day } of raised)
    held.push({ partner: partner!, day: day!, holds: await findHolds(ctx.db, partner!, day!) });
  return held.filter(({ holds }) => holds.length > 0);
}

const releaseSchema = z.object({ partner: z.string().max(6), day: daySchema, key: z.string().max(200) });

export async function releaseHold(ctx: Context, input: z.input<typeof releaseSchema>): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { partner, day, key } = validate(releaseSchema, input);
  await inTransaction(ctx, async (tx) => {
    const hold = (await findHolds(tx.db, partner, day)).find((each) => each.key === key);
    if (!hold) throw new Refusal('That has been released, or its figures have changed. Reload the page.');
    await tx.db
      .insert(holdReleases)
      .values({ key, releasedAt: tx.now(), releasedBy: tx.actor.name })
      .onConflictDoNothing();
    await recordAudit(tx, {
      action: 'hold.release',
      summary: `Released for billing: ${hold.title}. ${hold.detail}`,
      partner,
    });
    await enqueue(tx.db, 'run-schedule', {}, { key: 'run-schedule' });
  });
}
