import { and, arrayContains, eq, inArray, sql } from 'drizzle-orm';
import { agreementResponses, agreements, agreementVersions } from '@/db/schema/agreements';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { findSelf, loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { dayOf } from '@/lib/core/time/calendar';
import { pickVersions, signedTimeline, type AgreementCopy, type ResponseView } from './terms/agreement-copy';
import { nextDeadline } from './terms/deadline';
import { digestOf } from './edit-draft';
import { agreedPeriods, asOf, endOf, statusOn, type Standing } from './terms/service-periods';

/** The whole agreement, for staff. A partner gets a `PartnerAgreement`. */
export interface AgreementView extends AgreementCopy {
  responses: (ResponseView & { shared: boolean })[];
  standing: Standing;
}

interface Filter {
  id?: number;
  ids?: number[];
  partner?: string;
  mayNeedAction?: boolean;
}

/** It waits for testing, has an unsigned version, or has a date of expiry. */
const MAY_NEED_ACTION = sql`(${agreements.status} = 'signed' or ${agreements.id} in (
  select agreement_id from agreement_versions where state <> 'signed' or terms->>'expiresOn' is not null))`;

export async function listAgreements(ctx: Context, filter: Filter = {}): Promise<AgreementView[]> {
  requireRole(ctx.actor, STAFF);
  return loadAgreements(ctx, filter);
}

export async function getAgreement(ctx: Context, id: number): Promise<AgreementView> {
  const [view] = await listAgreements(ctx, { id });
  if (!view) throw new NotFound('There is no such agreement.');
  return view;
}

/** For queries that have checked who is asking. */
export async function loadAgreements(ctx: Context, filter: Filter): Promise<AgreementView[]> {
  if (!(await findSelf(ctx.db))) return [];
  const rows = await ctx.db
    .select()
    .from(agreements)
    .where(
      and(
        filter.id === undefined ? undefined : eq(agreements.id, filter.id),
        filter.ids && inArray(agreements.id, filter.ids),
        filter.partner === undefined ? undefined : arrayContains(agreements.partners, [filter.partner]),
        filter.mayNeedAction ? MAY_NEED_ACTION : undefined,
      ),
    )
    .orderBy(agreements.reference);
  if (rows.length === 0) return [];
  const ofThese = inArray(
    agreementVersions.agreementId,
    rows.map((row) => row.id),
  );
  const [directory, allVersions, allResponses] = await Promise.all([
    loadDirectory(ctx.db),
    ctx.db.select().from(agreementVersions).where(ofThese).orderBy(agreementVersions.number),
    ctx.db
      .select({ agreementId: agreementVersions.agreementId, response: agreementResponses })
      .from(agreementResponses)
      .innerJoin(agreementVersions, eq(agreementVersions.id, agreementResponses.versionId))
      .where(ofThese)
      .orderBy(agreementResponses.id),
  ]);
  const self = directory.self.wriCode;
  const today = dayOf(ctx.now());
  const versionsOf = groupBy(allVersions, (version) => version.agreementId);
  const responsesOf = groupBy(allResponses, (row) => row.agreementId);

  return rows.map((row): AgreementView => {
    const { id, reference, kind, partners, hub, ...standing } = asOf(row, today);
    const hasEnded = standing.status === 'terminated';
    const versions = (versionsOf.get(id) ?? [])
      .filter(({ state }) => state === 'signed' || !hasEnded)
      .map((version) => ({ ...version, digest: digestOf(version.terms) }));
    const codes = [self, ...partners, ...(hub ? [hub] : [])];
    const signed = signedTimeline(versions).map(({ terms }) => terms);
    return {
      ...{ id, reference, kind, partners, hub, standing },
      status: statusOn(standing, today),
      plannedStatus: standing.status,
      terminatedFrom: standing.terminatedFrom,
      commercialPeriods: agreedPeriods(standing),
      self,
      names: Object.fromEntries(codes.map((code) => [code, nameOf(directory, code)])),
      versions,
      ...pickVersions(versions, today),
      responses: (responsesOf.get(id) ?? []).map(({ response }) => ({
        ...response,
        hasPaper: response.blobId !== null,
      })),
      deadline: hasEnded ? undefined : nextDeadline(signed, endOf(standing), today),
    };
  });
}
