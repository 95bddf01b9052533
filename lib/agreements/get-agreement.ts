import { and, arrayContains, eq, inArray, sql } from 'drizzle-orm';
import {
  agreementResponses,
  agreements,
  agreementVersions,
  type Agreement,
  type AgreementResponse,
  type AgreementVersion,
} from '@/db/schema/agreements';
import { ownRows, type Context } from '@/lib/auth/actor';
import { NotFound } from '@/lib/errors/refusal';
import { readBlob } from '@/lib/files/blobs';
import { groupBy } from '@/lib/lists/group-by';
import { findSelf, loadDirectory, nameOf } from '@/lib/partners/directory';
import { addDays, dayOf, daysBetween, type Day } from '@/lib/time/calendar';
import { timeline } from './check-terms';
import { digestOf } from './edit-draft';
import { signedOf } from './seal-version';
import type { VersionTerms } from './terms';

export type VersionView = AgreementVersion & { digest: string };

/** An agreement as the actor may see it. A partner sees no draft, and no other member of a multilateral one. */
export interface AgreementView extends Agreement {
  self: string;
  /** Of the parties and the hub, by code. */
  names: Record<string, string>;
  versions: VersionView[];
  /** In force today; else the first that is signed; else the unsigned one. */
  current: VersionView | undefined;
  pending: VersionView | undefined;
  responses: AgreementResponse[];
  deadline: Deadline | undefined;
}

export interface Deadline {
  kind: 'notice' | 'expiry' | 'expired';
  day: Day;
  daysLeft: number;
}

const WARNING_DAYS = 60;
/** It waits for testing, has an unsigned version, or has a date of expiry. */
const MAY_NEED_ACTION = sql`(${agreements.status} = 'signed' or ${agreements.id} in (
  select agreement_id from agreement_versions where state <> 'signed' or terms->>'expiresOn' is not null))`;

/** The notice date or the expiry, once it is near. */
export function nextDeadline({ expiresOn, noticeDays }: VersionTerms, today: Day): Deadline | undefined {
  if (!expiresOn) return undefined;
  const noticeBy = noticeDays ? addDays(expiresOn, -noticeDays) : undefined;
  const day = noticeBy && noticeBy >= today ? noticeBy : expiresOn;
  const daysLeft = daysBetween(today, day);
  if (daysLeft > WARNING_DAYS) return undefined;
  return { kind: day === noticeBy ? 'notice' : daysLeft < 0 ? 'expired' : 'expiry', day, daysLeft };
}

export async function listAgreements(
  ctx: Context,
  filter: { id?: number; partner?: string; mayNeedAction?: boolean } = {},
): Promise<AgreementView[]> {
  if (!(await findSelf(ctx.db))) return [];
  const outsider = ctx.actor.role === 'partner' ? (ctx.actor.partner ?? '') : undefined;
  const member = outsider ?? filter.partner;
  const rows = await ctx.db
    .select()
    .from(agreements)
    .where(
      and(
        filter.id === undefined ? undefined : eq(agreements.id, filter.id),
        member === undefined ? undefined : arrayContains(agreements.partners, [member]),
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
      .where(and(ofThese, ownRows(ctx.actor, agreementResponses.partner)))
      .orderBy(agreementResponses.id),
  ]);
  const self = directory.self.wriCode;
  const today = dayOf(ctx.now());
  const versionsOf = groupBy(allVersions, (version) => version.agreementId);
  const responsesOf = groupBy(allResponses, (row) => row.agreementId);

  const views = rows.map((agreement): AgreementView => {
    const partners = outsider ? [outsider] : agreement.partners;
    const versions = (versionsOf.get(agreement.id) ?? [])
      .filter((version) => !(outsider && version.state === 'draft'))
      .map((version) => ({
        ...version,
        digest: digestOf(version.terms),
        terms: outsider ? narrowTerms(version.terms, [self, outsider]) : version.terms,
      }));
    const signed = timeline(signedOf(versions) as VersionView[]);
    const pending = versions.find((version) => version.state !== 'signed');
    const codes = [self, ...partners, ...(agreement.hub ? [agreement.hub] : [])];
    const last = agreement.status === 'terminated' ? undefined : signed.at(-1);
    return {
      ...agreement,
      partners,
      self,
      names: Object.fromEntries(codes.map((code) => [code, nameOf(directory, code)])),
      versions,
      current: signed.findLast((version) => version.effectiveFrom <= today) ?? signed[0] ?? pending,
      pending,
      responses: (responsesOf.get(agreement.id) ?? []).map((row) => row.response),
      deadline: last && nextDeadline(last.terms, today),
    };
  });
  return views.filter((view) => view.versions.length > 0 || view.responses.length > 0);
}

export async function getAgreement(ctx: Context, id: number): Promise<AgreementView> {
  const [view] = await listAgreements(ctx, { id });
  if (!view) throw new NotFound('There is no such agreement.');
  return view;
}

/** The version with that number, or the current one. */
export function pickVersion(view: AgreementView, number?: string | null): VersionView {
  const version = number ? view.versions.find((each) => String(each.number) === number) : view.current;
  if (!version) throw new NotFound('There is no such version.');
  return version;
}

/** The version whose place this one takes. */
export function predecessorOf(view: AgreementView, version: VersionView): VersionView | undefined {
  const earlier = timeline(view.versions.filter((each) => each.number < version.number));
  return earlier.findLast((each) => each.effectiveFrom <= version.effectiveFrom) ?? earlier[0];
}

export function awaitedOf(view: AgreementView): string[] {
  const given = view.responses.filter(
    ({ versionId, kind, lapsed }) => versionId === view.pending?.id && kind !== 'changes' && !lapsed,
  );
  return view.pending ? view.partners.filter((code) => !given.some(({ partner }) => partner === code)) : [];
}

export function narrowTerms(terms: VersionTerms, parties: string[]): VersionTerms {
  const only = <Value>(byCode: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(byCode).filter(([code]) => parties.includes(code)));
  const { sites, qosMap } = terms.technical;
  return {
    ...terms,
    networks: only(terms.networks),
    technical: {
      ...terms.technical,
      sites: only(sites),
      qosMap: qosMap.filter((entry) => parties.includes(entry.operator)),
    },
  };
}

export async function getSignedPaper(
  ctx: Context,
  agreementId: number,
  responseId: number,
): Promise<{ name: string; body: AsyncIterable<Uint8Array> }> {
  const response = (await getAgreement(ctx, agreementId)).responses.find(({ id }) => id === responseId);
  if (!response?.blobId) throw new NotFound('There is no such paper.');
  return { name: response.fileName ?? 'signature', body: readBlob(ctx.db, response.blobId) };
}
