import { isDeepStrictEqual } from 'node:util';
import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { agreements, agreementVersions } from '@/db/schema/agreements';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { asStored } from '@/lib/contracts/partners/fields';
import { daySchema } from '@/lib/core/time/calendar';
import { sha256, canonical } from '@/lib/core/text/digests';
import { checkParties, checkTimeline, refuseAfterTermination, timeline } from './terms/check-terms';
import { checkCurrencies } from './terms/currencies';
import { auditAgreement, lockAgreement, targetSchema } from './lock-agreement';
import { termsSchema, type VersionTerms } from './terms/terms';

/** Names stored terms, so that nobody saves over, or accepts, terms other than those on their screen. */
export function digestOf(terms: VersionTerms): string {
  return sha256(canonical(terms));
}

export async function saveDraft(ctx: Context, target: unknown, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, digest } = validate(targetSchema.extend({ digest: z.string().optional() }), target);
  const terms = asStored(validate(termsSchema, input));
  await inTransaction(ctx, async (tx) => {
    const { agreement, directory, signed, pending } = await lockAgreement(tx, agreementId);
    if (!pending) throw new Refusal('A signed version never changes. Start an amendment instead.');
    if (pending.state !== 'draft') throw new Refusal('These terms are with the partner. Withdraw the proposal first.');
    if (isDeepStrictEqual(pending.terms, terms)) return;
    if (digest && digest !== digestOf(pending.terms))
      throw new Refusal('Someone else changed this draft after you opened it. Open it in a new tab to compare.');
    checkCurrencies(agreement.reference, terms, [...signed, pending]);
    checkParties(agreement, directory.self.wriCode, terms);
    checkTimeline(agreement, [...signed.map((version) => version.terms), terms]);
    await tx.db
      .update(agreementVersions)
      .set({ terms, effectiveFrom: terms.effectiveFrom })
      .where(eq(agreementVersions.id, pending.id));
    const summary = `Edited the draft of ${agreement.reference}, version ${pending.number}.`;
    await auditAgreement(tx, agreement, 'edit', summary, { before: pending.terms, after: terms });
  });
}

/** Drafts the next version as a copy of the one in force on its first day. */
export async function startAmendment(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, effectiveFrom } = validate(targetSchema.extend({ effectiveFrom: daySchema }), input);
  await inTransaction(ctx, async (tx) => {
    const { agreement, signed, pending } = await lockAgreement(tx, agreementId);
    if (agreement.status === 'terminated') throw new Refusal('A terminated agreement cannot be amended.');
    if (pending) throw new Refusal(`Version ${pending.number} is not signed yet. Finish or discard it first.`);
    refuseAfterTermination(agreement, effectiveFrom, 'effectiveFrom');
    const versions = timeline(signed);
    const { terms } = versions.findLast((version) => version.effectiveFrom <= effectiveFrom) ?? versions[0];
    const expiresOn = terms.expiresOn && terms.expiresOn >= effectiveFrom ? terms.expiresOn : undefined;
    const number = signed.length + 1;
    await tx.db
      .insert(agreementVersions)
      .values({ agreementId, number, state: 'draft', effectiveFrom, terms: { ...terms, effectiveFrom, expiresOn } });
    await auditAgreement(tx, agreement, 'amend', `Drafted version ${number} of ${agreement.reference}.`);
  });
}

/** Returns whether the agreement went with it, as nothing of it was ever signed. */
export async function discardDraft(ctx: Context, input: unknown): Promise<boolean> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId } = validate(targetSchema, input);
  return inTransaction(ctx, async (tx) => {
    const { agreement, signed, pending } = await lockAgreement(tx, agreementId);
    if (pending?.state !== 'draft') throw new Refusal('There is no draft to discard.');
    if (signed.length === 0) await tx.db.delete(agreements).where(eq(agreements.id, agreementId));
    else await tx.db.delete(agreementVersions).where(eq(agreementVersions.id, pending.id));
    const summary = `Discarded the draft of ${agreement.reference}, version ${pending.number}.`;
    await auditAgreement(tx, agreement, 'discard', summary, { before: pending.terms });
    return signed.length === 0;
  });
}
