import { maySee, requireRole, STAFF, type Context } from '@/lib/auth/actor';
import { NotFound } from '@/lib/errors/refusal';
import { listBarred } from '@/lib/partners/barred';
import { loadDirectory } from '@/lib/partners/directory';
import { asStored } from '@/lib/partners/fields';
import { getAgreement, listAgreements, narrowTerms, type AgreementView } from '../get-agreement';
import { signedOf } from '../seal-version';
import { SETUP_FORMAT, type Setup, type SetupAgreement } from '../setup-format';

/** Everything that this install knows of operators and agreements, but for unsigned amendments. */
export async function exportOwnSetup(ctx: Context): Promise<Setup> {
  requireRole(ctx.actor, STAFF);
  const { self, operators, exchanges } = await loadDirectory(ctx.db);
  const barred = await listBarred(ctx);
  return asStored({
    format: SETUP_FORMAT,
    self: self.wriCode,
    operators: [...operators.values()],
    exchanges: [...exchanges.values()],
    agreements: (await listAgreements(ctx)).map((view) => entryOf(view, view.partners)),
    barred: barred.map(({ subscriber, since, until, reason }) => ({
      subscriber,
      since,
      until: until ?? undefined,
      reason: reason ?? undefined,
    })),
  });
}

/** One agreement for a partner's own Roamledger, with nothing about anyone else. */
export async function exportPartnerSetup(ctx: Context, agreementId: number, partner: string): Promise<Setup> {
  const view = await getAgreement(ctx, agreementId);
  if (!view.partners.includes(partner) || !maySee(ctx.actor, partner) || !view.current)
    throw new NotFound('There is no such agreement.');
  const directory = await loadDirectory(ctx.db);
  const operators = [directory.self, directory.operators.get(partner)!];
  const used = [view.hub, ...operators.map((operator) => operator.wrx)];
  return asStored({
    format: SETUP_FORMAT,
    self: partner,
    operators,
    exchanges: [...directory.exchanges.values()].filter((exchange) => used.includes(exchange.wriCode)),
    agreements: [entryOf(view, [partner])],
    barred: [],
  });
}

function entryOf(view: AgreementView, partners: string[]): SetupAgreement {
  const { reference, kind, status, hub, commercialPeriods } = view;
  const parties = [view.self, ...partners];
  const signed = signedOf(view.versions);
  const versions = (signed.length > 0 ? signed : view.versions).map(({ terms }) => narrowTerms(terms, parties));
  return { reference, parties, kind, hub: hub ?? undefined, status, commercialPeriods, versions };
}
