import { and, eq, ne } from 'drizzle-orm';
import { z } from 'zod';
import { lockDirectory, lockPartners } from '@/db/locks';
import { agreementResponses, agreements, agreementVersions, type AgreementVersion } from '@/db/schema/agreements';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import { notify } from '@/lib/core/notifications/notify';
import { nameOf } from '@/lib/contracts/partners/directory';
import { optional, text, wriCode } from '@/lib/contracts/partners/fields';
import type { VersionView } from './terms/agreement-copy';
import { checkTimeline, refuseAfterTermination } from './terms/check-terms';
import { digestOf } from './edit-draft';
import { auditAgreement, lockAgreement, targetSchema, type Held } from './lock-agreement';
import { getPartnerAgreement } from './partner-agreement';
import { checkExpiries, checkSignable, sealVersion } from './seal-version';

// A version goes from draft to proposed, and is signed once every partner has accepted it.

export const LARGEST_SCAN_BYTES = 10 << 20;

export async function proposeVersion(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, digest } = validate(targetSchema.extend({ digest: z.string().optional() }), input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { agreement, directory, pending } = held;
    if (pending?.state !== 'draft') throw new Refusal('There is no draft to propose.');
    refuseChanged(pending, digest);
    await putForward(tx, held, pending);
    await auditAgreement(tx, agreement, 'propose', `Proposed version ${pending.number} of ${agreement.reference}.`);
    const title = `${directory.self.name} proposes version ${pending.number} of ${agreement.reference}`;
    for (const partner of agreement.partners) await notify(tx, { partner, title, href: '/portal/agreement' });
  });
}

export async function withdrawProposal(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId } = validate(targetSchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const proposal = proposalOf(held);
    await backToDraft(tx, held, proposal);
    const summary = `Withdrew version ${proposal.number} of ${held.agreement.reference}.`;
    await auditAgreement(tx, held.agreement, 'withdraw', summary);
  });
}

/** Returns whether the version is now signed, which in a multilateral agreement takes every member. */
export async function acceptProposal(ctx: Context, input: unknown): Promise<boolean> {
  requireRole(ctx.actor, ['partner']);
  const { agreementId, digest } = validate(targetSchema.extend({ digest: z.string() }), input);
  return inTransaction(ctx, async (tx) => {
    const { held, proposal, shown } = await lockProposal(tx, agreementId);
    if (digest !== shown.digest)
      throw new Refusal('The proposal has changed since you opened it. Reload the page and read it again.');
    const partner = tx.actor.partner!;
    if (!(await awaitedPartners(tx, held, proposal)).includes(partner))
      throw new Refusal('You have already accepted this version.');
    await tx.db
      .insert(agreementResponses)
      .values({ versionId: proposal.id, partner, kind: 'accepted', byName: tx.actor.name, at: tx.now() });
    const title = `${nameOf(held.directory, partner)} accepted version ${proposal.number} of ${held.agreement.reference}`;
    await auditAgreement(tx, held.agreement, 'accept', `${title}.`, { digest });
    await notify(tx, { roles: MANAGERS, title, href: `/agreements/${agreementId}` });
    return signIfAgreed(tx, held, proposal);
  });
}

export async function requestChanges(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ['partner']);
  const { agreementId, note } = validate(targetSchema.extend({ note: text(4000) }), input);
  await inTransaction(ctx, async (tx) => {
    const { held, proposal } = await lockProposal(tx, agreementId);
    const partner = tx.actor.partner!;
    await backToDraft(tx, held, proposal);
    await tx.db
      .insert(agreementResponses)
      .values({ versionId: proposal.id, partner, kind: 'changes', byName: tx.actor.name, at: tx.now(), note });
    const title = `${nameOf(held.directory, partner)} asks for changes to ${held.agreement.reference}`;
    await auditAgreement(tx, held.agreement, 'request-changes', `${title}.`, { note });
    await notify(tx, { roles: MANAGERS, title, detail: note, href: `/agreements/${agreementId}` });
  });
}

export const scanSchema = z
  .instanceof(File, { message: 'Attach the signed paper' })
  .refine((file) => file.size > 0, 'Attach the signed paper')
  .refine((file) => file.size <= LARGEST_SCAN_BYTES, 'The file is larger than 10 MB');

const paperSchema = targetSchema.extend({
  digest: z.string().optional(),
  /** Absent: the paper bears the signature of every partner still awaited. */
  partner: optional(wriCode),
  signedBy: text(),
  /** In a multilateral agreement: the paper shows that member's terms alone, so it may read it. */
  share: z.boolean().default(false),
  note: optional(text(1000)),
  scan: scanSchema,
});

/** Returns whether the version is now signed. */
export async function recordPaperSignature(ctx: Context, input: unknown): Promise<boolean> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, digest, partner, signedBy, share, note, scan } = validate(paperSchema, input);
  const bytes = new Uint8Array(await scan.arrayBuffer());
  return inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { agreement, pending } = held;
    if (!pending) throw new Refusal('Every version is signed already.');
    refuseChanged(pending, digest);
    if (pending.state === 'draft') await putForward(tx, held, pending);
    const signers = (await awaitedPartners(tx, held, pending)).filter((code) => !partner || code === partner);
    if (signers.length === 0) throw new Refusal(`No signature is awaited from ${partner}.`);
    if (share && signers.length > 1) {
      const message = 'A paper that several members signed shows each the others. Choose one member, or keep it to us.';
      throw refusalAt('share', message);
    }
    const shared = share || agreement.kind !== 'multilateral';
    const blob = await writeBlob(tx.db, [bytes]);
    const paper = { byName: signedBy, at: tx.now(), note, shared, blobId: blob.id, fileName: fileNameOf(scan) };
    await tx.db
      .insert(agreementResponses)
      .values(signers.map((code) => ({ versionId: pending.id, partner: code, kind: 'paper' as const, ...paper })));
    const summary = `Recorded the signature of ${signedBy} on paper, for version ${pending.number} of ${agreement.reference}.`;
    await auditAgreement(tx, agreement, 'paper', summary, { partners: signers, sha256: blob.sha256 });
    return signIfAgreed(tx, held, pending);
  });
}

export const fileNameOf = (file: File): string => file.name.replace(/\p{Cc}/gu, '').slice(-200) || 'signature';

function refuseChanged(version: AgreementVersion, digest: string | undefined): void {
  if (digest && digest !== digestOf(version.terms))
    throw new Refusal('The terms have changed since you opened them. Reload the page and check them again.');
}

const noProposal = (): Refusal => new NotFound('No proposal is open: it was signed or withdrawn.');

function proposalOf({ pending }: Held): AgreementVersion {
  if (pending?.state !== 'proposed') throw noProposal();
  return pending;
}

/** For a partner, to whom our draft, another's agreement and none at all must look alike. */
async function lockProposal(
  tx: TxContext,
  agreementId: number,
): Promise<{ held: Held; proposal: AgreementVersion; shown: VersionView }> {
  await lockDirectory(tx.db);
  const { pending: shown } = await getPartnerAgreement(tx, agreementId).catch((error: unknown) => {
    throw error instanceof NotFound ? noProposal() : error;
  });
  if (!shown) throw noProposal();
  const held = await lockAgreement(tx, agreementId);
  return { held, proposal: proposalOf(held), shown };
}

async function putForward(tx: TxContext, held: Held, draft: AgreementVersion): Promise<void> {
  checkTimeline(held.agreement, [...held.signed.map((version) => version.terms), draft.terms]);
  await checkService(tx, held, draft);
  await checkSignable(tx.db, held.agreement, draft.terms);
  await setState(tx, held, draft, 'proposed');
}

async function checkService(tx: TxContext, { agreement, signed }: Held, { terms }: AgreementVersion): Promise<void> {
  refuseAfterTermination(agreement, terms.effectiveFrom, 'effectiveFrom');
  await lockPartners(tx.db, agreement.partners);
  await checkExpiries(
    tx.db,
    agreement,
    signed.map((version) => version.terms),
    [terms],
  );
}

async function backToDraft(tx: TxContext, held: Held, proposal: AgreementVersion): Promise<void> {
  await setState(tx, held, proposal, 'draft');
  await tx.db.update(agreementResponses).set({ lapsed: true }).where(eq(agreementResponses.versionId, proposal.id));
}

/** Until its first signature, the agreement's status is its version's state. */
async function setState(
  tx: TxContext,
  held: Held,
  version: AgreementVersion,
  state: 'draft' | 'proposed',
): Promise<void> {
  await tx.db.update(agreementVersions).set({ state }).where(eq(agreementVersions.id, version.id));
  if (held.signed.length === 0)
    await tx.db.update(agreements).set({ status: state }).where(eq(agreements.id, held.agreement.id));
}

async function awaitedPartners(tx: TxContext, held: Held, version: AgreementVersion): Promise<string[]> {
  const responses = agreementResponses;
  const given = await tx.db
    .select({ partner: responses.partner })
    .from(responses)
    .where(and(eq(responses.versionId, version.id), ne(responses.kind, 'changes'), eq(responses.lapsed, false)));
  return held.agreement.partners.filter((code) => !given.some(({ partner }) => partner === code));
}

async function signIfAgreed(tx: TxContext, held: Held, version: AgreementVersion): Promise<boolean> {
  if ((await awaitedPartners(tx, held, version)).length > 0) return false;
  const { agreement } = held;
  try {
    await checkService(tx, held, version);
    await sealVersion(tx, agreement, version);
  } catch (error) {
    // The cause can name another member's files or agreements.
    if (error instanceof Refusal && tx.actor.role === 'partner')
      throw new Refusal(
        `This version can no longer be signed as it stands. Ask ${held.directory.self.name} to revise it.`,
      );
    throw error;
  }
  if (held.signed.length === 0)
    await tx.db.update(agreements).set({ status: 'signed' }).where(eq(agreements.id, agreement.id));
  const summary = `Version ${version.number} of ${agreement.reference} is signed, with effect from ${version.effectiveFrom}.`;
  await auditAgreement(tx, agreement, 'sign', summary);
  return true;
}
