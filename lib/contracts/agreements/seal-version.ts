import { and, arrayOverlaps, eq, ne, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { lockPartners } from '@/db/locks';
import {
  agreements,
  agreementVersions,
  repricedFiles,
  type Agreement,
  type AgreementVersion,
} from '@/db/schema/agreements';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import type { Day } from '@/lib/core/time/calendar';
import { fixedFiles, refuseBilledDays } from './billed-days';
import { refuseAgainstDeals } from './signed-deals';
import { monthlyBasisChange, timeline } from './terms/check-terms';
import { endOf, servicePeriods, without } from './terms/service-periods';
import type { VersionTerms } from './terms/terms';

export function versionsOf(db: Db, agreementId: number): Promise<AgreementVersion[]> {
  return db
    .select()
    .from(agreementVersions)
    .where(eq(agreementVersions.agreementId, agreementId))
    .orderBy(agreementVersions.number);
}

export const signedOf = (versions: AgreementVersion[]): AgreementVersion[] =>
  versions.filter((version) => version.state === 'signed');

/** One agreement covers a partner at a time. `start` is the day from which this one is to. */
export async function refuseOverlap(db: Db, agreement: Agreement, start: Day): Promise<void> {
  const others = await db
    .select()
    .from(agreements)
    .where(and(ne(agreements.id, agreement.id), arrayOverlaps(agreements.partners, agreement.partners)));
  const ownEnd = endOf(agreement);
  for (const other of others.filter(({ status }) => status !== 'draft' && status !== 'proposed')) {
    const otherEnd = endOf(other);
    const otherStart = timeline(signedOf(await versionsOf(db, other.id)))[0]?.effectiveFrom ?? '';
    if ((otherEnd !== null && otherEnd <= start) || (ownEnd !== null && ownEnd <= otherStart)) continue;
    const partner = other.partners.find((code) => agreement.partners.includes(code));
    throw new Refusal(
      `${agreement.reference} would overlap ${other.reference}, which also covers ${partner}. ` +
        (otherEnd ? `Start it on ${otherEnd} or later.` : 'Amend that agreement, or terminate it first.'),
    );
  }
}

/** Refuses new versions whose expiry would take away days that are billed. Both lists are in the order of signing. */
export async function checkExpiries(
  db: Db,
  agreement: Agreement,
  signed: VersionTerms[],
  added: VersionTerms[],
): Promise<void> {
  if (signed.length === 0) return;
  for (const partner of agreement.partners) {
    const [before, after] = [signed, [...signed, ...added]].map((versions) =>
      servicePeriods(agreement, timeline(versions), partner),
    );
    await refuseBilledDays(db, [partner], without(before, after), 'expiresOn', 'Let it expire later.');
  }
}

/** Refuses terms that cannot be signed beside what is signed and billed already. */
export async function checkSignable(db: Db, agreement: Agreement, terms: VersionTerms): Promise<void> {
  await refuseOverlap(db, agreement, terms.effectiveFrom);
  const signed = timeline(signedOf(await versionsOf(db, agreement.id)));
  await refuseAgainstDeals(db, agreement, timeline([...signed.map((version) => version.terms), terms]));
  const replaced = signed.findLast((version) => version.effectiveFrom <= terms.effectiveFrom)?.terms;
  if (!replaced) return;
  const closed = Object.keys(replaced.networks).some((code) => !terms.networks[code]);
  const field = closed ? 'networks' : monthlyBasisChange(replaced, terms);
  const [billed] = field ? await fixedFiles(db, agreement.partners, terms.effectiveFrom) : [];
  if (field && billed) {
    const message =
      `${billed.name} is already billed under the present terms. A backdated version can change prices and taxes, ` +
      'but not currencies, decimal places, the peg day or who may roam. Start it in a later month.';
    throw refusalAt(field, message);
  }
}

/** Makes a version binding. Files whose figures already stand are noted, and a job posts their difference. */
export async function sealVersion(tx: TxContext, agreement: Agreement, version: AgreementVersion): Promise<void> {
  await lockPartners(tx.db, agreement.partners);
  await checkSignable(tx.db, agreement, version.terms);
  await tx.db
    .update(agreementVersions)
    .set({ state: 'signed', signedAt: tx.now() })
    .where(eq(agreementVersions.id, version.id));
  const files = await fixedFiles(tx.db, agreement.partners, version.effectiveFrom);
  if (files.length > 0) {
    await tx.db
      .insert(repricedFiles)
      .values(files.map((file) => ({ fileId: file.id, partner: file.partner, versionIds: [version.id] })))
      .onConflictDoUpdate({
        target: repricedFiles.fileId,
        set: { versionIds: sql`repriced_files.version_ids || excluded.version_ids` },
      });
    await enqueue(tx.db, 'post-amendments', {}, { key: 'post-amendments' });
  }
  await markBooksStale(tx.db);
}
