import { loadDeals } from '@/lib/contracts/agreements/deals/get-deal';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { barredList } from '@/lib/contracts/partners/barred';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { asStored } from '@/lib/contracts/partners/fields';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import { listAgreements } from '../get-agreement';
import { statusInFile } from '@/lib/contracts/agreements/setup/import-standing';
import { getPartnerAgreement } from '../partner-agreement';
import { signedOf } from '../seal-version';
import {
  SETUP_FORMAT,
  type Setup,
  type SetupAgreement,
  type SetupDeal,
} from '@/lib/contracts/agreements/setup/setup-format';
import { loadParties } from './parties';

/** Everything that this install knows of operators and agreements, but for unsigned amendments. */
export async function exportOwnSetup(ctx: Context): Promise<Setup> {
  requireRole(ctx.actor, STAFF);
  const { self, operators, exchanges } = await loadDirectory(ctx.db);
  const barred = await barredList(ctx).rows();
  const deals = (await loadDeals(ctx.db)).map(({ reference, status, terms }) => ({ reference, status, ...terms }));
  return asStored({
    format: SETUP_FORMAT,
    self: self.wriCode,
    operators: [...operators.values()],
    exchanges: [...exchanges.values()],
    agreements: (await listAgreements(ctx)).map((view) => {
      const { suspensions } = view.standing;
      return { ...entryOf(view), suspensions: suspensions.length > 0 ? suspensions : undefined };
    }),
    deals: deals.length > 0 ? deals : undefined,
    barred: barred.map(({ subscriber, since, until, reason }) => ({
      subscriber,
      since,
      until: until ?? undefined,
      reason: reason ?? undefined,
    })),
  });
}

/** An exchange comes without the contacts that we keep there. */
type PartnerSetup = Omit<Setup, 'exchanges'> & { exchanges: Omit<Setup['exchanges'][number], 'contacts'>[] };

/** One agreement for a partner's own Roamledger, with nothing about anyone else. */
export async function exportPartnerSetup(ctx: Context, agreementId: number, partner: string): Promise<PartnerSetup> {
  const copy = await getPartnerAgreement(ctx, agreementId, partner);
  if (!copy.current) throw new NotFound('There is no such agreement.');
  const operators = await loadParties(ctx.db, copy);
  // The partner's own install could not work out a deal that others' volumes are part of.
  const deals = (await loadDeals(ctx.db, { partner }))
    .filter(({ status, terms }) => status === 'signed' && terms.partners.length === 1)
    .map(({ reference, status, terms }): SetupDeal => ({
      ...{ reference, status, ...terms, partners: [copy.self] },
      direction: terms.direction === 'inbound' ? 'outbound' : 'inbound',
    }));
  const used = [copy.hub, ...operators.map((operator) => operator.wrx)];
  const exchanges = [...(await loadDirectory(ctx.db)).exchanges.values()]
    .filter(({ wriCode }) => used.includes(wriCode))
    .map(({ wriCode, name, country }) => ({ wriCode, name, country }));
  return asStored({
    format: SETUP_FORMAT,
    self: partner,
    operators,
    exchanges,
    agreements: [entryOf(copy)],
    deals: deals.length > 0 ? deals : undefined,
    barred: [],
  });
}

function entryOf(copy: AgreementCopy): SetupAgreement {
  const { reference, kind, hub, commercialPeriods } = copy;
  const status = statusInFile({ status: copy.plannedStatus, terminatedFrom: copy.terminatedFrom });
  const terminatedFrom = commercialPeriods.at(-1)?.until === copy.terminatedFrom ? null : copy.terminatedFrom;
  const signed = signedOf(copy.versions);
  const versions = (signed.length > 0 ? signed : copy.versions).map(({ terms }) => terms);
  const parties = [copy.self, ...copy.partners];
  return {
    reference,
    parties,
    kind,
    hub: hub ?? undefined,
    status,
    commercialPeriods,
    terminatedFrom: terminatedFrom ?? undefined,
    versions,
  };
}
