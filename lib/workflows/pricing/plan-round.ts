import { z } from 'zod';
import { digestOf } from '@/lib/contracts/agreements/edit-draft';
import { listAgreements, type AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { signedTimeline } from '@/lib/contracts/agreements/terms/agreement-copy';
import { termsSchema, type VersionTerms } from '@/lib/contracts/agreements/terms/terms';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { asStored, distinct, wriCode } from '@/lib/contracts/partners/fields';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { groupBy } from '@/lib/core/lists/group-by';
import { add } from '@/lib/core/money/decimal';
import { canonical } from '@/lib/core/text/digests';
import { dayOf } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { changeNetwork, priceChangeSchema, type PriceChange } from './price-change';
import { agreementsInForce } from './price-table';

export const roundSchema = priceChangeSchema.safeExtend({
  partners: z.preprocess((given) => (typeof given === 'string' ? given.split(',') : given), distinct(wriCode, 2000)),
});

export interface Proposal {
  view: AgreementView;
  /** The chosen partners that it covers. */
  partners: string[];
  before: VersionTerms;
  after: VersionTerms;
}

export interface RoundPlan {
  change: PriceChange;
  proposals: Proposal[];
  leftOut: { partner: string; name: string; reason: string }[];
  /** Proposing quotes it, and is refused if an agreement has changed since. */
  fingerprint: string;
}

/** Each decimal in its shortest form, so that 0.50 and 0.5 are one price. */
const inShort = (terms: unknown): string =>
  canonical(terms).replace(/"\d+\.\d+"/g, (price) => `"${add(JSON.parse(price))}"`);

function proposalFor(view: AgreementView, chosen: string[], change: PriceChange): Proposal {
  const { direction, from } = change;
  const partners = view.partners.filter((code) => chosen.includes(code));
  const { terms: before, effectiveFrom, number } = signedTimeline(view.versions).at(-1)!;
  const visited = (direction === 'inbound' ? [view.self] : partners).filter((code) => before.networks[code]);
  const obstacle = [
    visited.length === 0 && 'Its agreement does not open that direction.',
    view.pending && `Version ${view.pending.number} is not signed yet.`,
    effectiveFrom > from && `Version ${number} starts later, on ${dateName(effectiveFrom)}.`,
    view.terminatedFrom && view.terminatedFrom <= from && 'It is terminated by then.',
    before.expiresOn && before.expiresOn < from && 'It expires before then.',

    direction === 'inbound' &&
      partners.length < view.partners.length &&
      `All members of ${view.reference} pay one price, and not all are chosen.`,
  ].find(Boolean);
  if (obstacle) throw new Refusal(obstacle);

  const changed = visited.map((code) => [code, changeNetwork(before.networks[code], change, before.kilobyte)]);
  const networks = { ...before.networks, ...Object.fromEntries(changed) };
  if (inShort(networks) === inShort(before.networks)) throw new Refusal('It has that price already.');
  return {
    view,
    partners,
    before,
    after: asStored(validate(termsSchema, { ...before, effectiveFrom: from, networks })),
  };
}

/** What a round would propose to whom. It writes nothing. */
export async function planRound(ctx: Context, input: unknown): Promise<RoundPlan> {
  requireRole(ctx.actor, MANAGERS);
  const { partners, ...change } = asStored(validate(roundSchema, input));
  if (change.from < dayOf(ctx.now()))
    throw refusalAt('from', 'Choose today or a later day. To backdate, amend each agreement.');
  const [all, directory] = await Promise.all([listAgreements(ctx), loadDirectory(ctx.db)]);
  const inForce = agreementsInForce(all);
  const proposals: Proposal[] = [];
  const leftOut: RoundPlan['leftOut'] = [];
  for (const [view, codes] of groupBy(partners.toSorted(), (code) => inForce.get(code))) {
    try {
      if (!view) throw new Refusal('It has no signed agreement.');
      proposals.push(proposalFor(view, codes, change));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      leftOut.push(...codes.map((partner) => ({ partner, name: nameOf(directory, partner), reason: error.message })));
    }
  }
  const fingerprint = fingerprintOf(proposals.map(({ view, after }) => [view.id, digestOf(after)]));
  return { change, proposals, leftOut, fingerprint };
}
