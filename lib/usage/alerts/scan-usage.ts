import { eq, inArray, isNotNull, or } from 'drizzle-orm';
import { exclusively } from '@/db/exclusively';
import { partnerAutomation, type PartnerAutomation } from '@/db/schema/operations';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { notify } from '@/lib/core/notifications/notify';
import { addDays, dayOf, eachDay, type Day } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';
import { findHighUsage } from './find-high-usage';
import { findTwoNetworks } from './find-two-networks';
import { findUnusualDays } from './find-unusual-days';
import { raiseAlerts, type NewAlert } from './raise-alerts';

const LONGEST_CATCH_UP_DAYS = 31;
/** Yesterday's accounting may still be arriving in the morning, and would make the day look quiet. */
const DAY_IS_COMPLETE_AT_HOUR = 12;

/** Looks at today, yesterday and any days missed, for the partners that have automation or a threshold. */
export async function scanUsage(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  await exclusively(ctx.db, 'scan usage', async () => {
    const { enabled, dailyMegabytes, dailyCharge, partner } = partnerAutomation;
    const watched = await ctx.db
      .select()
      .from(partnerAutomation)
      .where(or(eq(enabled, true), isNotNull(dailyMegabytes), isNotNull(dailyCharge)));
    if (watched.length === 0) return;
    const today = dayOf(ctx.now());
    const yesterday = addDays(today, -1);
    const lastComplete = ctx.now().getUTCHours() < DAY_IS_COMPLETE_AT_HOUR ? addDays(today, -2) : yesterday;
    for (const day of eachDay(addDays(today, -LONGEST_CATCH_UP_DAYS), today)) {
      const due = watched.filter(({ scannedThrough }) => day >= yesterday || day > (scannedThrough ?? today));
      if (due.length === 0) continue;
      const found = await findTwoNetworks(ctx.db, codesOf(due), day);
      for (const settings of due) {
        found.push(...(await findHighUsage(ctx.db, settings, day)));
        if (day <= lastComplete) found.push(...(await findUnusualDays(ctx.db, settings, day)));
      }
      await inTransaction(ctx, async (tx) => tellHomePartners(tx, day, await raiseAlerts(tx, found)));
    }
    await ctx.db
      .update(partnerAutomation)
      .set({ scannedThrough: lastComplete })
      .where(inArray(partner, codesOf(watched)));
  });
}

const codesOf = (settings: PartnerAutomation[]): string[] => settings.map(({ partner }) => partner);

async function tellHomePartners(tx: TxContext, day: Day, raised: NewAlert[]): Promise<void> {
  const theirs = raised.filter(({ kind, direction }) => kind === 'high-usage' && direction === 'inbound');
  for (const partner of new Set(theirs.flatMap((alert) => alert.partner ?? []))) {
    const count = theirs.filter((alert) => alert.partner === partner).length;
    await notify(tx, {
      partner,
      title: `High usage on ${dateName(day)}: ${counted(count, 'subscriber')} of yours`,
      href: `/portal/alerts?day=${day}`,
    });
  }
}
