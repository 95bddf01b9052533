import { isDeepStrictEqual } from 'node:util';
import { eq } from 'drizzle-orm';
import { agreements, agreementVersions, type Agreement } from '@/db/schema/agreements';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import type { Directory } from '@/lib/contracts/partners/directory';
import { asStored } from '@/lib/contracts/partners/fields';
import { dayOf } from '@/lib/core/time/calendar';
import { checkParties, checkTimeline } from '@/lib/contracts/agreements/terms/check-terms';
import { checkCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { importStanding } from './import-standing';
import { checkExpiries, sealVersion, signedOf, versionsOf } from '../seal-version';
import { asOf } from '@/lib/contracts/agreements/terms/service-periods';
import type { SetupAgreement } from './setup-format';
import type { VersionTerms } from '@/lib/contracts/agreements/terms/terms';

/** One agreement of a set-up file. Returns whether anything changed. */
export async function importAgreement(
  tx: TxContext,
  directory: Directory,
  given: SetupAgreement,
  warnings: string[],
): Promise<boolean> {
  const { reference, kind } = given;
  const self = directory.self.wriCode;
  const partners = given.parties.filter((code) => code !== self);
  const stranger = partners.find((code) => !directory.operators.has(code));
  if (stranger) throw new Refusal(`${reference}: its party ${stranger} is not among the operators.`);
  if (given.hub && !directory.exchanges.has(given.hub))
    throw new Refusal(`${reference}: its hub ${given.hub} is not among the exchanges.`);
  const versions = asStored(given.versions);
  for (const terms of versions) checkParties({ reference, kind, partners }, self, terms);

  const [held] = await tx.db.select().from(agreements).where(eq(agreements.reference, reference));
  if (held && (held.kind !== kind || !isDeepStrictEqual(held.partners.toSorted(), partners.toSorted())))
    throw new Refusal(`${reference} is on record as a ${held.kind} agreement with ${held.partners.join(', ')}.`);

  const onRecord = held ? await versionsOf(tx.db, held.id) : [];
  for (const terms of versions) checkCurrencies(reference, terms, onRecord);

  const standing = importStanding(held, given, dayOf(tx.now()), warnings);
  const [agreement] = await tx.db
    .insert(agreements)
    .values({ reference, kind, partners, hub: given.hub, ...standing })
    .onConflictDoUpdate({ target: agreements.reference, set: standing })
    .returning();

  const unsigned = given.status === 'draft' || given.status === 'proposed';
  const written = unsigned
    ? await takeUnsigned(tx, agreement, versions[0], warnings)
    : await takeSigned(tx, agreement, versions, warnings);
  if (!written && isDeepStrictEqual(held, agreement)) return false;
  await recordAudit(tx, {
    action: 'agreement.import',
    summary: `${held ? 'Updated' : 'Added'} agreement ${reference} from a set-up file; it is ${agreement.status}.`,
    partner: partners.length === 1 ? partners[0] : null,
    subject: `agreement:${agreement.id}`,
  });
  await markBooksStale(tx.db);
  return true;
}

async function takeUnsigned(
  tx: TxContext,
  agreement: Agreement,
  terms: VersionTerms,
  notes: string[],
): Promise<boolean> {
  const held = await versionsOf(tx.db, agreement.id);
  if (held.length > 0) {
    const [first] = held;
    const proposedNow = first.state === 'draft' && agreement.status === 'proposed';
    const same = held.some((version) => isDeepStrictEqual(version.terms, terms));
    if (same && !proposedNow) return false;
    if (first.state !== 'draft') {
      notes.push(`${agreement.reference} keeps its ${first.state} terms: the file has an unsigned version of it.`);
      return false;
    }
  }
  const row = {
    state: agreement.status === 'proposed' ? ('proposed' as const) : ('draft' as const),
    effectiveFrom: terms.effectiveFrom,
    terms,
  };
  await tx.db
    .insert(agreementVersions)
    .values({ agreementId: agreement.id, number: 1, ...row })
    .onConflictDoUpdate({ target: [agreementVersions.agreementId, agreementVersions.number], set: row });
  return true;
}

async function takeSigned(
  tx: TxContext,
  agreement: Agreement,
  given: VersionTerms[],
  notes: string[],
): Promise<boolean> {
  const held = await versionsOf(tx.db, agreement.id);
  const signed = signedOf(held).map((version) => version.terms);
  // Each version on record answers for one in the file: an amendment may restore earlier terms word for word.
  const unmatched = [...signed];
  const fresh = given.filter((terms) => {
    const index = unmatched.findIndex((other) => isDeepStrictEqual(other, terms));
    if (index >= 0) unmatched.splice(index, 1);
    return index < 0;
  });
  if (fresh.length === 0) return false;
  const altered = fresh.find((terms) => unmatched.some((other) => other.effectiveFrom === terms.effectiveFrom));
  if (altered)
    throw new Refusal(
      `${agreement.reference}: the version of ${altered.effectiveFrom} differs from the signed one on record. ` +
        'A signed version never changes: add the new terms as a further version.',
    );
  checkTimeline(agreement, [...signed, ...fresh]);
  await checkExpiries(tx.db, agreement, signed, fresh);

  const pending = held.find((version) => version.state !== 'signed');
  const hasEnded = asOf(agreement, dayOf(tx.now())).status === 'terminated';
  if (pending) {
    if (!hasEnded && !fresh.some((terms) => terms.effectiveFrom === pending.effectiveFrom))
      throw new Refusal(`${agreement.reference} has an unsigned version here. Sign or discard it, then import again.`);
    await tx.db.delete(agreementVersions).where(eq(agreementVersions.id, pending.id));
    notes.push(`${agreement.reference}: the signed version in the file replaces the ${pending.state} one.`);
  }
  for (const [index, terms] of fresh.entries()) {
    const number = signed.length + index + 1;
    const [version] = await tx.db
      .insert(agreementVersions)
      .values({ agreementId: agreement.id, number, state: 'draft', effectiveFrom: terms.effectiveFrom, terms })
      .returning();
    await sealVersion(tx, agreement, version);
  }
  return true;
}
