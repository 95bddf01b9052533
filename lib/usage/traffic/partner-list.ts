import { arrayOverlaps, eq, gte, sql } from 'drizzle-orm';
import { agreements } from '@/db/schema/agreements';
import { operators } from '@/db/schema/partners';
import { dailyUsage } from '@/db/schema/sessions';
import { asOf, statusOn } from '@/lib/contracts/agreements/terms/service-periods';
import type { AgreementStatus } from '@/lib/contracts/agreements/terms/terms';
import { IDENTIFIER_KINDS } from '@/lib/contracts/partners/identifiers';
import type { Operator } from '@/lib/contracts/partners/operator';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { equalTo, joined, search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { alphabetical } from '@/lib/core/lists/order';
import type { Decimal } from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { TRAFFIC_DAYS, trafficSince } from './partner-activity';

export interface ListedPartner extends Operator {
  /** In the last days, both ways. Null for none. */
  bytes: Decimal | null;
  /** Of its agreement: one that has not ended, if there is one. */
  status: AgreementStatus | undefined;
}

async function withStatuses(
  ctx: Context,
  found: { profile: { wriCode: string }; bytes: Decimal | null }[],
): Promise<ListedPartner[]> {
  if (found.length === 0) return [];
  const today = dayOf(ctx.now());
  const codes = found.map(({ profile }) => profile.wriCode);
  const stored = await ctx.db
    .select()
    .from(agreements)
    .where(arrayOverlaps(agreements.partners, codes))
    .orderBy(agreements.reference);
  return found.map(({ profile, bytes }) => {
    const theirs = stored.filter(({ partners }) => partners.includes(profile.wriCode)).map((row) => asOf(row, today));
    const agreement = theirs.find(({ status }) => status !== 'terminated') ?? theirs.at(0);
    return { ...(profile as Operator), bytes, status: agreement && statusOn(agreement, today, profile.wriCode) };
  });
}

export function partnerList(ctx: Context, withGroups: boolean = false): List<ListedPartner> {
  requireRole(ctx.actor, STAFF);
  const { wriCode, name, nspId, profile, role } = operators;
  const traffic = ctx.db
    .select({
      partner: dailyUsage.partner,
      bytes: sql<Decimal | null>`nullif(sum(${dailyUsage.upload} + ${dailyUsage.download}), 0)`.as('bytes'),
    })
    .from(dailyUsage)
    .where(gte(dailyUsage.day, trafficSince(ctx)))
    .groupBy(dailyUsage.partner)
    .as('traffic');
  const names = ['realms', ...IDENTIFIER_KINDS].map(
    (key) => sql`(select string_agg(each, ' ') from jsonb_array_elements_text(${profile} -> ${key}::text) each)`,
  );
  return defineList(ctx.db, {
    from: operators,
    join: (query) => query.leftJoin(traffic, eq(traffic.partner, wriCode)),
    select: { profile, bytes: traffic.bytes },
    toRows: (found) => withStatuses(ctx, found),
    id: (partner) => partner.wriCode,
    where: eq(role, 'partner'),
    order: [wriCode],
    key: wriCode,
    defaultSort: 'name',
    filters: {
      q: search('Name, code, realm or ID', joined(name, wriCode, nspId, ...names)),
      group: equalTo(sql`${profile} ->> 'group'`, { label: 'Group' }),
    },
    columns: {
      name: { header: 'Name', sort: alphabetical(name), wrap: true },
      wriCode: { header: 'WRI code', sort: wriCode },
      status: { header: 'Agreement' },
      country: { header: 'Country', hideBelow: 'lg' },
      group: withGroups && { header: 'Group', sort: alphabetical(sql`${profile} ->> 'group'`), hideBelow: 'lg' },
      realms: {
        header: 'Realms and IDs',
        value: (partner) => [...partner.realms, ...IDENTIFIER_KINDS.flatMap((kind) => partner[kind] ?? [])].join(', '),
        hideBelow: 'md',
        wrap: true,
      },
      bytes: { header: `Traffic, ${TRAFFIC_DAYS} days`, type: 'bytes', sort: traffic.bytes, hideBelow: 'sm' },
    },
  });
}
