import { and, between, eq, lte, max, ne } from 'drizzle-orm';
import { operators } from '@/db/schema/partners';
import { dailyUsage } from '@/db/schema/sessions';
import { requireRole, STAFF, type Context } from '@/lib/auth/actor';
import { add, type Decimal } from '@/lib/money/decimal';
import { dayOf, firstDay, lastDay, periodOf, periodSchema, type Day, type Period } from '@/lib/time/calendar';

export interface UsageTotal {
  sessions: number;
  bytes: Decimal;
  /** By file currency, with tax. Currencies are never added to each other. */
  amounts: Record<string, Decimal>;
}

export type Flows = Record<'inbound' | 'outbound', UsageTotal>;

export interface UsageOverview {
  period: Period;
  total: Flows;
  days: Map<Day, Flows>;
  partners: { code: string; name: string; flows: Flows }[];
  currencies: string[];
}

const noFlows = (): Flows => ({
  inbound: { sessions: 0, bytes: '0', amounts: {} },
  outbound: { sessions: 0, bytes: '0', amounts: {} },
});

async function latestPeriod(ctx: Context): Promise<Period> {
  const today = dayOf(ctx.now());
  const [{ day }] = await ctx.db
    .select({ day: max(dailyUsage.day) })
    .from(dailyUsage)
    .where(lte(dailyUsage.day, today));
  return periodOf(day ?? today);
}

/** A month of our own records, from the daily sums. Without a valid month, the latest that has any. */
export async function usageOverview(ctx: Context, asked?: string): Promise<UsageOverview> {
  requireRole(ctx.actor, STAFF);
  const period = periodSchema.safeParse(asked).data ?? (await latestPeriod(ctx));
  const rows = await ctx.db
    .select({ usage: dailyUsage, name: operators.name })
    .from(dailyUsage)
    .leftJoin(operators, eq(operators.wriCode, dailyUsage.partner))
    .where(and(between(dailyUsage.day, firstDay(period), lastDay(period)), ne(dailyUsage.partner, '')))
    .orderBy(operators.name);

  const total = noFlows();
  const days = new Map<Day, Flows>();
  const partners = new Map<string, UsageOverview['partners'][number]>();
  for (const { usage, name } of rows) {
    const day = days.get(usage.day) ?? noFlows();
    const partner = partners.get(usage.partner) ?? {
      code: usage.partner,
      name: name ?? usage.partner,
      flows: noFlows(),
    };
    days.set(usage.day, day);
    partners.set(usage.partner, partner);
    for (const { [usage.direction]: sum } of [total, day, partner.flows]) {
      sum.sessions += usage.sessions;
      sum.bytes = add(sum.bytes, usage.upload, usage.download);
      if (usage.currency) sum.amounts[usage.currency] = add(sum.amounts[usage.currency] ?? '0', usage.amount);
    }
  }
  const currencies = Object.keys({ ...total.inbound.amounts, ...total.outbound.amounts }).sort();
  return { period, total, days, partners: [...partners.values()], currencies };
}
