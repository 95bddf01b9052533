import { and, arrayOverlaps, eq, gte, inArray, isNull, ne, or, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { lockPartners } from '@/db/locks';
import {
  agreements,
  agreementVersions,
  repricedFiles,
  type Agreement,
  type AgreementVersion,
} from '@/db/schema/agreements';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { Context } from '@/lib/auth/actor';
import { Refusal } from '@/lib/errors/refusal';
import { enqueue } from '@/lib/jobs/enqueue';
import { markBooksStale } from '@/lib/jobs/mark-books-stale';
import { periodOf, type Day } from '@/lib/time/calendar';
import { monthlyBasisChange, timeline } from './check-terms';
import type { VersionTerms } from './terms';

export function versionsOf(db: Db, agreementId: number): Promise<AgreementVersion[]> {
  return db
    .select()
    .from(agreementVersions)
    .where(eq(agreementVersions.agreementId, agreementId))
    .orderBy(agreementVersions.number);
}

export const signedOf = (versions: AgreementVersion[]): AgreementVersion[] =>
  versions.filter((version) => version.state === 'signed');

/** X5 files that may hold sessions from that day on, and whose figures stand: we sent them, or answered them. */
export function fixedFiles(db: Db, partners: string[], from: Day): Promise<ClearingFile[]> {
  const files = clearingFiles;
  return db
    .select()
    .from(files)
    .where(
      and(
        inArray(files.partner, partners),
        eq(files.kind, 'X5'),
        eq(files.status, 'taken'),
        eq(files.isTest, false),
        isNull(files.replacedBy),
        gte(files.sessions, 1),
        gte(files.period, periodOf(from)),
        or(isNull(files.day), gte(files.day, from)),
        or(eq(files.flow, 'sent'), eq(files.answerState, 'released')),
      ),
    )
    .orderBy(files.id);
}

/** Refuses terms that cannot be signed beside what is signed and billed already. */
export async function checkSignable(db: Db, agreement: Agreement, terms: VersionTerms): Promise<void> {
  const others = await db
    .select()
    .from(agreements)
    .where(and(ne(agreements.id, agreement.id), arrayOverlaps(agreements.partners, agreement.partners)));
  const ownEnd = agreement.status === 'terminated' ? (agreement.commercialPeriods.at(-1)?.until ?? '') : null;
  for (const other of others.filter(({ status }) => status !== 'draft' && status !== 'proposed')) {
    const otherEnd = other.status === 'terminated' ? (other.commercialPeriods.at(-1)?.until ?? '') : null;
    const otherStart = timeline(signedOf(await versionsOf(db, other.id)))[0]?.effectiveFrom ?? '';
    if ((otherEnd !== null && otherEnd <= terms.effectiveFrom) || (ownEnd !== null && ownEnd <= otherStart)) continue;
    const partner = other.partners.find((code) => agreement.partners.includes(code));
    throw new Refusal(
      `${agreement.reference} would overlap ${other.reference}, which also covers ${partner}. ` +
        (otherEnd ? `Start it on ${otherEnd} or later.` : 'Amend that agreement, or terminate it first.'),
    );
  }

  const signed = timeline(signedOf(await versionsOf(db, agreement.id)));
  const replaced = signed.findLast((version) => version.effectiveFrom <= terms.effectiveFrom)?.terms;
  if (!replaced) return;
  const closed = Object.keys(replaced.networks).some((code) => !terms.networks[code]);
  const field = closed ? 'networks' : monthlyBasisChange(replaced, terms);
  const [billed] = field ? await fixedFiles(db, agreement.partners, terms.effectiveFrom) : [];
  if (field && billed) {
    const message =
      `${billed.name} is already billed under the present terms. A backdated version can change prices and taxes, ` +
      'but not currencies, decimal places, the peg day or who may roam. Start it in a later month.';
    throw new Refusal(message, { [field]: message });
  }
}

/** Makes a version binding. Files whose figures already stand are noted, and a job posts their difference. */
export async function sealVersion(tx: Context, agreement: Agreement, version: AgreementVersion): Promise<void> {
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
