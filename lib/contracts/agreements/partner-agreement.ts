import { maySee, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { asStored } from '@/lib/contracts/partners/fields';
import { dayOf } from '@/lib/core/time/calendar';
import { pickVersions, type AgreementCopy, type ResponseView, type VersionView } from './terms/agreement-copy';
import { digestOf } from './edit-draft';
import { getAgreement, loadAgreements, type AgreementView } from './get-agreement';
import { agreedPeriods, plannedStatus, statusOn } from './terms/service-periods';
import type { VersionTerms } from './terms/terms';

// Whatever a partner gets of an agreement is made from this copy. Each field is named here, and none is spread, so a
// field added to an agreement stays ours until someone lists it.

/** One partner's copy: us, that partner, and nothing of any other member. */
export interface PartnerAgreement extends AgreementCopy {
  partner: string;
}

export async function listPartnerAgreements(
  ctx: Context,
  filter: { mayNeedAction?: boolean } = {},
): Promise<PartnerAgreement[]> {
  requireRole(ctx.actor, ['partner']);
  const partner = ctx.actor.partner ?? '';
  const views = await loadAgreements(ctx, { mayNeedAction: filter.mayNeedAction, partner });
  return views.map((view) => copyFor(ctx, view, partner)).filter(isKnownToPartner);
}

/** Staff get it too, with the draft, to make the documents that they send. */
export async function getPartnerAgreement(
  ctx: Context,
  id: number,
  partner: string = ctx.actor.partner ?? '',
): Promise<PartnerAgreement> {
  const [view] = maySee(ctx.actor, partner) ? await loadAgreements(ctx, { id, partner }) : [];
  const copy = view && copyFor(ctx, view, partner);
  if (!copy || !isKnownToPartner(copy)) throw new NotFound('There is no such agreement.');
  return copy;
}

/** The whole agreement for staff, and its own copy for a partner. */
export async function getOwnCopy(ctx: Context, id: number): Promise<AgreementCopy> {
  return ctx.actor.role === 'partner' ? getPartnerAgreement(ctx, id) : getAgreement(ctx, id);
}

const isKnownToPartner = ({ versions, responses }: PartnerAgreement): boolean =>
  versions.length > 0 || responses.length > 0;

function copyFor(ctx: Context, view: AgreementView, partner: string): PartnerAgreement {
  const { self, hub, standing } = view;
  const today = dayOf(ctx.now());
  const versions = view.versions
    .filter(({ state }) => state !== 'draft' || ctx.actor.role !== 'partner')
    .map(({ id, agreementId, number, state, effectiveFrom, signedAt, terms: whole }): VersionView => {
      const terms = termsBetween(whole, self, partner);
      return { id, agreementId, number, state, effectiveFrom, signedAt, terms, digest: digestOf(terms) };
    });
  const { current, pending } = pickVersions(versions, today);
  return {
    id: view.id,
    reference: view.reference,
    kind: view.kind,
    status: statusOn(standing, today, partner),
    plannedStatus: plannedStatus(standing, partner),
    terminatedFrom: view.terminatedFrom,
    self,
    partner,
    partners: [partner],
    hub,
    names: Object.fromEntries([self, partner, ...(hub ? [hub] : [])].map((code) => [code, view.names[code]])),
    commercialPeriods: agreedPeriods(standing, partner),
    deadline: view.deadline,
    versions,
    current,
    pending,
    responses: view.responses.filter((response) => response.partner === partner).map(ownResponse),
  };
}

function ownResponse(response: AgreementView['responses'][number]): ResponseView {
  const { id, versionId, partner, kind, at, lapsed, shared } = response;
  const isTheirWord = kind !== 'paper';
  return {
    id,
    versionId,
    partner,
    kind,
    at,
    lapsed,
    byName: isTheirWord || shared ? response.byName : null,
    note: isTheirWord ? response.note : null,
    hasPaper: response.hasPaper && shared,
  };
}

/** The terms that bind those two. */
export function termsBetween(terms: VersionTerms, self: string, partner: string): VersionTerms {
  const isParty = (code: string): boolean => code === self || code === partner;
  const ofParties = <Value>(byCode: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(byCode).filter(([code]) => isParty(code)));
  const { technical } = terms;
  return asStored({
    effectiveFrom: terms.effectiveFrom,
    expiresOn: terms.expiresOn,
    noticeDays: terms.noticeDays,
    fileCurrency: terms.fileCurrency,
    decimalPlaces: terms.decimalPlaces,
    paymentCurrency: terms.paymentCurrency,
    paymentTermsDays: terms.paymentTermsDays,
    pegDay: terms.pegDay,
    kilobyte: terms.kilobyte,
    tolerance: terms.tolerance,
    disputeWindowDays: terms.disputeWindowDays,
    nettingThreshold: terms.nettingThreshold,
    networks: ofParties(terms.networks),
    technical: {
      homeAgent: technical.homeAgent,
      mobility: technical.mobility,
      eapMethods: technical.eapMethods,
      interconnect: technical.interconnect,
      qosProfiles: technical.qosProfiles,
      defaultQosProfile: technical.defaultQosProfile,
      qosMap: technical.qosMap.filter(({ operator }) => isParty(operator)),
      sites: ofParties(technical.sites),
      ipsec: technical.ipsec,
      eps: technical.eps,
    },
  });
}
