import type { PartnerAutomation } from '@/db/schema/operations';
import type { Context } from '@/lib/core/auth/actor';
import { counted } from '@/lib/core/text/wording';
import { addDays, lastDay, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { planClose } from '@/lib/settlement/statements/plan-close';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';
import { checkPlan } from '@/lib/workflows/closing/close-checklist';
import { monthsToClose } from '@/lib/workflows/closing/todos';
import { CLEAR_FROM_HOUR, DUE_HOUR, HOUR_MS, lastDayPast } from './deadlines';

const NETS_SHOWN = 5;

/**
 * Works out the close of each month that has ended, and tells of it three times: at once, a day before its summaries
 * are due, and when they are overdue. Closing freezes the figures for good, so that step stays with a person.
 */
export async function draftClose(ctx: Context, automated: PartnerAutomation[]): Promise<NewAlert[]> {
  const months = (await monthsToClose(ctx)).filter(
    (period) =>
      lastDay(period) <= lastDayPast(ctx.now(), CLEAR_FROM_HOUR) &&
      automated.some(({ firstDay }) => firstDay !== null && firstDay <= addDays(lastDay(period), 3)),
  );
  return Promise.all(months.map((period) => draftMonth(ctx, period)));
}

async function draftMonth(ctx: Context, period: Period): Promise<NewAlert> {
  const dueDay = addDays(lastDay(period), 3);
  const hoursLeft = (Date.parse(dueDay) - ctx.now().getTime()) / HOUR_MS + DUE_HOUR;
  const stage = hoursLeft <= 0 ? 'overdue' : hoursLeft <= 24 ? 'reminder' : 'draft';
  const month = monthName(period);
  const titles = {
    draft: `The close of ${month} is drafted`,
    reminder: `Close ${month} by 12:00 GMT on the 3rd`,
    overdue: `The X4 files for ${month} are overdue`,
  };
  const plan = await planClose(ctx, period);
  const blockers = (await checkPlan(ctx, plan)).filter(({ state }) => state === 'blocker');
  const all = plan.accounts.map(({ statement }) => statement.position);
  const nets = all.slice(0, NETS_SHOWN).map(({ partner, net, currency }) => `${partner} ${net} ${currency}`);
  if (all.length > NETS_SHOWN) nets.push(counted(all.length - NETS_SHOWN, 'more account'));
  const readiness = blockers.map(({ title }) => title).join('; ') || 'Nothing stands in the way';
  return {
    key: `close-due ${period} ${stage}`,
    kind: 'close-due',
    urgent: stage !== 'draft',
    title: titles[stage],
    detail: `Net: ${nets.join(', ')}. ${readiness}.`,
    href: `/close?period=${period}`,
  };
}
