import { and, eq, max } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { partnerAutomation, type PartnerAutomation } from '@/db/schema/operations';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';
import type { Context } from '@/lib/core/auth/actor';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { Refusal } from '@/lib/core/errors/refusal';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { addDays, eachDay, periodOf, type Day } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { hasAccounting } from './accounting-gaps';
import { CLEAR_AT_LATEST_HOUR, CLEAR_FROM_HOUR, lastDayPast } from './deadlines';
import { holdDay } from './held-days';

export async function findLastClearedDay(db: Db, partner: string): Promise<Day | null> {
  const { flow, role, isTest, day } = clearingFiles;
  const [{ last }] = await db
    .select({ last: max(day) })
    .from(clearingFiles)
    .where(and(eq(clearingFiles.partner, partner), eq(flow, 'sent'), eq(role, 'bill'), eq(isTest, false)));
  return last;
}

export function daysToClear({ firstDay, clearedThrough }: PartnerAutomation, now: Date): Day[] {
  if (!firstDay) return [];
  const next = clearedThrough && clearedThrough >= firstDay ? addDays(clearedThrough, 1) : firstDay;
  return eachDay(next, lastDayPast(now, CLEAR_FROM_HOUR));
}

/** Clears each day that is due, in order. A day that cannot be cleared stops the later ones and raises an alert. */
export async function clearDueDays(ctx: Context, settings: PartnerAutomation): Promise<NewAlert[]> {
  const { partner } = settings;
  for (const day of daysToClear(settings, ctx.now())) {
    const canWait = day > lastDayPast(ctx.now(), CLEAR_AT_LATEST_HOUR);
    if (canWait && !(await hasAccounting(ctx.db, day))) break;
    // The sessions of a day in a closed month go in the next file.
    const isOpen = !(await loadClosedPeriods(ctx.db)).has(periodOf(day));
    const held = isOpen && (await holdDay(ctx, partner, day));
    if (held) return [held];
    const obstacle = isOpen && (await tryToClear(ctx, partner, day));
    if (obstacle) {
      const [key, title] = [`clearing-stuck ${partner} ${day}`, `${day} cannot be cleared for ${partner}`];
      return [{ key, kind: 'clearing-stuck', urgent: true, partner, day, title, detail: obstacle, href: '/calendar' }];
    }
    await ctx.db.update(partnerAutomation).set({ clearedThrough: day }).where(eq(partnerAutomation.partner, partner));
  }
  return [];
}

async function tryToClear(ctx: Context, partner: string, day: Day): Promise<string | undefined> {
  try {
    const { waiting } = await clearDay(ctx, { day, partner });
    return waiting[0]?.reason;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

export async function findMissingAccounting(ctx: Context, automated: PartnerAutomation[]): Promise<NewAlert[]> {
  const day = lastDayPast(ctx.now(), CLEAR_FROM_HOUR);
  if (automated.every(({ firstDay }) => day < (firstDay ?? day)) || (await hasAccounting(ctx.db, day))) return [];
  return [
    {
      key: 'accounting-missing',
      kind: 'accounting-missing',
      urgent: true,
      title: `No accounting has arrived for ${dateName(day)}`,
      detail: `Clearing waits for it until ${CLEAR_AT_LATEST_HOUR}:00 GMT. Sessions that arrive later go in the next file.`,
      href: '/upload',
    },
  ];
}
