import { lte, max, sql } from 'drizzle-orm';
import { dailyUsage } from '@/db/schema/sessions';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { periodFilter } from '@/lib/core/lists/filters';
import { add, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, firstDay, lastDay, periodOf, type Day, type Period } from '@/lib/core/time/calendar';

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

/** Of one day, of one partner, or, with neither, of the month. */
type Sums = Record<'day' | 'partner' | 'name', string | null> &
  Record<'currency' | 'sessions' | 'bytes' | 'amount', string> & { direction: keyof Flows };

function loadSums(ctx: Context, period: Period): Promise<Sums[]> {
  return ctx.db.execute<Sums>(sql`
    select sums.*, o.name from (
      select day::text, partner, direction, currency, sum(sessions) as sessions, sum(upload + download) as bytes,
        trim_scale(sum(amount)) as amount
      from daily_usage u where u.day between ${firstDay(period)} and ${lastDay(period)} and partner <> ''
      group by direction, currency, grouping sets (u.day, partner, ())) sums
    left join operators o on o.wri_code = sums.partner order by o.name`);
}

/** A month of our own records, from the daily sums. Without a valid month, the latest that has any. */
export async function usageOverview(ctx: Context, asked?: string): Promise<UsageOverview> {
  requireRole(ctx.actor, STAFF);
  const period = periodFilter.safeParse(asked).data ?? (await latestPeriod(ctx));
  const total = noFlows();
  const days = new Map<Day, Flows>();
  const partners = new Map<string, UsageOverview['partners'][number]>();
  for (const row of await loadSums(ctx, period)) {
    const { day, partner: code, direction, currency } = row;
    let flows = total;
    if (day !== null) days.set(day, (flows = days.get(day) ?? noFlows()));
    if (code !== null) {
      flows = partners.get(code)?.flows ?? noFlows();
      partners.set(code, { code, name: row.name ?? code, flows });
    }
    const sum = flows[direction];
    sum.sessions += Number(row.sessions);
    sum.bytes = add(sum.bytes, row.bytes);
    if (currency) sum.amounts[currency] = row.amount;
  }
  const currencies = Object.keys({ ...total.inbound.amounts, ...total.outbound.amounts }).sort();
  return { period, total, days, partners: [...partners.values()], currencies };
}
