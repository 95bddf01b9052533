import { arrayContains, eq, inArray, or, sql } from 'drizzle-orm';
import { agreements } from '@/db/schema/agreements';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { lookUp } from '@/lib/core/lists/computed';
import { joined, search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { textFilter } from '@/lib/core/lists/filters';
import { alphabetical } from '@/lib/core/lists/order';
import { dayOf } from '@/lib/core/time/calendar';
import { loadAgreements, type AgreementView } from './get-agreement';
import { asOf, statusOn } from './terms/service-periods';
import { STATUSES } from './terms/terms';

const NAMES = sql`(select string_agg(coalesce(operators.name, code), ', ' order by place)
  from unnest(${agreements.partners}) with ordinality party (code, place) left join operators on wri_code = code)`;
const HAS_UNSIGNED_VERSION = sql`${agreements.id} in (select agreement_id from agreement_versions where state <> 'signed')`;

export const partnerNamesOf = (view: AgreementView): string => view.partners.map((code) => view.names[code]).join(', ');

/** Statuses and deadlines follow from rules on dates, so they are worked out first. Versions are read for one page. */
export async function agreementList(ctx: Context): Promise<List<AgreementView>> {
  requireRole(ctx.actor, STAFF);
  const { id, reference, partners, hub } = agreements;
  const today = dayOf(ctx.now());
  const [stored, watched] = await Promise.all([
    ctx.db.select().from(agreements),
    loadAgreements(ctx, { mayNeedAction: true }),
  ]);
  const statuses = Object.fromEntries(stored.map((row) => [row.id, statusOn(asOf(row, today), today)]));
  const status = lookUp(statuses, sql`${id}::text`);
  const nearDeadline = watched.filter((view) => view.deadline).map((view) => view.id);
  return defineList(ctx.db, {
    from: agreements,
    select: { id },
    async toRows(found) {
      const loaded = await loadAgreements(ctx, { ids: found.map((row) => row.id) });
      return found.flatMap((row) => loaded.find((view) => view.id === row.id) ?? []);
    },
    order: [reference, id],
    key: id,
    defaultSort: 'reference',
    filters: {
      q: search('Reference or partner', joined(reference, NAMES, sql`array_to_string(${partners}, ' ')`)),
      party: { reads: textFilter, where: (code) => or(arrayContains(partners, [code]), eq(hub, code)) },
      view: views({
        all: undefined,
        commercial: sql`${status} = 'commercial'`,
        negotiating: sql`${status} <> 'terminated' and ${HAS_UNSIGNED_VERSION}`,
        launching: sql`${status} in ('signed', 'testing')`,
        expiring: inArray(id, nearDeadline),
      }),
    },
    columns: {
      reference: { header: 'Reference', sort: alphabetical(reference) },
      partners: { header: 'Partner', value: partnerNamesOf, sort: alphabetical(NAMES), wrap: true },
      status: { header: 'Status', sort: sql`array_position(${`{${STATUSES}}`}::text::text[], ${status})` },
      kind: { header: 'Kind', hideBelow: 'md' },
      version: { header: 'Version', hideBelow: 'lg' },
      attention: { header: 'Next', bare: true },
    },
  });
}
