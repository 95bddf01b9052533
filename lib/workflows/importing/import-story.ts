import { eq, sql } from 'drizzle-orm';
import { traces, type Trace } from '@/db/schema/imports';
import { integerArray } from '@/db/sql-lists';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Decimal } from '@/lib/core/money/decimal';
import { broughtBy } from '@/lib/usage/rating/store-sessions';
import { tracedKindOf, WHO_WITHDRAWS } from '@/lib/workflows/taking-back/traced-kinds';
import { isUntraceable, whyNotWithdrawn } from '@/lib/workflows/taking-back/withdraw-import';
import { getImport, type Import } from './list-imports';

/** The sessions of one partner and direction that have a record from the import. */
export type BroughtSessions = {
  partner: string;
  direction: string;
  currency: string | null;
  sessions: number;
  billed: number;
  suspense: number;
  excluded: number;
  bytes: string;
  amount: Decimal | null;
};

export interface ImportStory extends Import {
  /** Why it cannot be withdrawn, if it cannot. */
  obstacle: string | undefined;
  isUntraceable: boolean;
  mayWithdraw: boolean;
  withdrawal: Pick<Trace, 'withdrawnAt' | 'withdrawnBy' | 'reason'> | undefined;
  sessions: BroughtSessions[];
  /** What became of its rates and bank entries. */
  counts: { label: string; count: number }[];
}

/** What an import brought, and what has become of that. */
export async function tellImport(ctx: Context, id: number): Promise<ImportStory> {
  requireRole(ctx.actor, STAFF);
  const item = await getImport(ctx, id);

  const all = await ctx.db.select().from(traces).where(eq(traces.importId, id));
  const standing = all.filter(({ withdrawnAt }) => withdrawnAt === null);
  return {
    ...item,
    obstacle: whyNotWithdrawn(item, standing),
    isUntraceable: isUntraceable(item, all),
    mayWithdraw: standing.every(({ kind }) => WHO_WITHDRAWS[tracedKindOf(kind)].includes(ctx.actor.role)),
    withdrawal: all.find(({ withdrawnAt }) => withdrawnAt !== null),
    sessions: await sessionsOf(
      ctx,
      standing.filter(({ footprint }) => footprint !== null),
    ),
    counts: standing.length > 0 ? await countsOf(ctx, standing) : [],
  };
}

async function sessionsOf(ctx: Context, accounting: Trace[]): Promise<BroughtSessions[]> {
  if (accounting.length === 0) return [];
  const brought = sql.join(
    accounting.map(({ id }) => broughtBy(id)),
    sql` or `,
  );
  const columns = sql`partner, direction, currency, billing, suspense, end_time, upload + download as bytes, charge + tax as amount`;
  const rows = await ctx.db.execute<BroughtSessions>(sql`
    select s.partner, direction, currency, count(*)::int as sessions,
      count(*) filter (where direction = 'inbound' and coalesce(billing = 'billed', end_time < cleared_until))::int as billed,
      count(suspense)::int as suspense, count(*) filter (where aside)::int as excluded,
      sum(bytes)::text as bytes, (sum(amount) filter (where not aside))::text as amount
    from (select ${columns}, false as aside from sessions where ${brought}
      union all select ${columns}, true from set_aside_sessions where ${brought}) s
    left join clearing_marks m on m.partner = s.partner collate "default"
    group by 1, 2, 3 order by 1, 2, 3`);
  return [...rows];
}

async function countsOf(ctx: Context, standing: Trace[]): Promise<ImportStory['counts']> {
  const ids = integerArray(standing.map(({ id }) => id));
  const rows = await ctx.db.execute<{ label: string; count: number }>(sql`
    select case when held.rate <> offer.rate then 'Rates that another has overruled' when used then 'Rates that a file has used'
      else 'Rates not used yet' end as label, count(*)::int
    from rate_offers offer join exchange_rates held using (date, base, quote) where trace = any(${ids}) group by 1
    union all
    select case status when 'matched' then 'Bank entries matched' when 'unmatched' then 'Bank entries to review'
      else 'Bank entries set aside' end, count(*)::int
    from bank_entries where traces && ${ids} group by 1
    order by 1`);
  return [...rows];
}
