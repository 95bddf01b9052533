import { eq } from 'drizzle-orm';
import { dealResponses, deals, type Deal } from '@/db/schema/commercial';
import { fileNameOf, scanSchema } from '@/lib/contracts/agreements/negotiate';
import { optional, text, wriCode } from '@/lib/contracts/partners/fields';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import { forgetNotices, notify } from '@/lib/core/notifications/notify';
import { refuseUnsignable } from './check-deal';
import type { DealView } from './get-deal';
import { auditDeal, dealTargetSchema, lockDeal, sealDeal, tellDealMembers, type DealTarget } from './lock-deal';
import { memberDealPath } from './member-deal';

// A deal goes from draft to proposed, and is signed once every member has accepted it.

async function lockProposedDeal(tx: TxContext, target: DealTarget): Promise<DealView> {
  const deal = await lockDeal(tx, target);
  if (deal.status !== 'proposed') throw new NotFound('No proposal is open: it was signed or withdrawn.');
  return deal;
}

/** What was said before no longer counts. */
async function startAfresh(tx: TxContext, deal: Deal, status: 'draft' | 'proposed'): Promise<void> {
  if (status === 'proposed') await refuseUnsignable(tx.db, deal);
  else await forgetNotices(tx.db, memberDealPath(deal.id));
  await tx.db.update(deals).set({ status }).where(eq(deals.id, deal.id));
  await tx.db.update(dealResponses).set({ lapsed: true }).where(eq(dealResponses.dealId, deal.id));
}

export async function proposeDeal(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const target = validate(dealTargetSchema, input);
  await inTransaction(ctx, async (tx) => {
    const deal = await lockDeal(tx, target);
    if (deal.status !== 'draft') throw new Refusal('There is no draft to propose.');
    await startAfresh(tx, deal, 'proposed');
    await auditDeal(tx, deal, 'propose', `Proposed deal ${deal.reference}.`);
    await tellDealMembers(tx, deal, `${deal.host} proposes deal ${deal.reference}`);
  });
}

export async function withdrawDeal(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const target = validate(dealTargetSchema, input);
  await inTransaction(ctx, async (tx) => {
    const deal = await lockProposedDeal(tx, target);
    await startAfresh(tx, deal, 'draft');
    await auditDeal(tx, deal, 'withdraw', `Withdrew deal ${deal.reference}.`);
  });
}

async function signIfAllAgree(tx: TxContext, deal: DealView, signers: string[]): Promise<boolean> {
  if (deal.awaited.length > signers.length) return false;
  try {
    await sealDeal(tx, deal);
  } catch (error) {
    // The cause names other members and their agreements.
    if (error instanceof Refusal && tx.actor.role === 'partner')
      throw new Refusal(`This deal can no longer be signed as it stands. Ask ${deal.host} to revise it.`);
    throw error;
  }
  await tellDealMembers(tx, deal, `Deal ${deal.reference} is signed`);
  return true;
}

/** Returns whether the deal is now signed. */
export async function acceptDeal(ctx: Context, input: unknown): Promise<boolean> {
  requireRole(ctx.actor, ['partner']);
  const target = validate(dealTargetSchema.required(), input);
  const partner = ctx.actor.partner!;
  return inTransaction(ctx, async (tx) => {
    const deal = await lockProposedDeal(tx, target);
    if (!deal.awaited.includes(partner)) throw new Refusal('You have already accepted this deal.');
    await tx.db
      .insert(dealResponses)
      .values({ dealId: deal.id, partner, kind: 'accepted', byName: tx.actor.name, at: tx.now() });
    const title = `${deal.names[partner]} accepted deal ${deal.reference}`;
    await auditDeal(tx, deal, 'accept', `${title}.`, { digest: deal.digest });
    await notify(tx, { roles: MANAGERS, title, href: `/deals/${deal.id}` });
    return signIfAllAgree(tx, deal, [partner]);
  });
}

export async function requestDealChanges(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ['partner']);
  const { note, ...target } = validate(dealTargetSchema.extend({ note: text(4000) }), input);
  const partner = ctx.actor.partner!;
  await inTransaction(ctx, async (tx) => {
    const deal = await lockProposedDeal(tx, target);
    await startAfresh(tx, deal, 'draft');
    await tx.db
      .insert(dealResponses)
      .values({ dealId: deal.id, partner, kind: 'changes', byName: tx.actor.name, at: tx.now(), note });
    const title = `${deal.names[partner]} asks for changes to deal ${deal.reference}`;
    await auditDeal(tx, deal, 'request-changes', `${title}.`, { note });
    await notify(tx, { roles: MANAGERS, title, detail: note, href: `/deals/${deal.id}` });
  });
}

/** Without `partner`, the paper binds every member still awaited. */
const paperSchema = dealTargetSchema.extend({ partner: optional(wriCode), signedBy: text(), scan: scanSchema });

/** Returns whether the deal is now signed. */
export async function recordDealPaper(ctx: Context, input: unknown): Promise<boolean> {
  requireRole(ctx.actor, MANAGERS);
  const { partner, signedBy, scan, ...target } = validate(paperSchema, input);
  const bytes = new Uint8Array(await scan.arrayBuffer());
  return inTransaction(ctx, async (tx) => {
    const deal = await lockDeal(tx, target);
    if (deal.signedAt) throw new Refusal('This deal is signed already.');
    if (deal.status === 'draft') await startAfresh(tx, deal, 'proposed');
    const signers = deal.awaited.filter((code) => !partner || code === partner);
    if (signers.length === 0) throw new Refusal(`No signature is awaited from ${partner}.`);
    const blob = await writeBlob(tx.db, [bytes]);
    const paper = { dealId: deal.id, byName: signedBy, at: tx.now(), blobId: blob.id, fileName: fileNameOf(scan) };
    await tx.db
      .insert(dealResponses)
      .values(signers.map((code) => ({ ...paper, partner: code, kind: 'paper' as const })));
    const summary = `Recorded the signature of ${signedBy} on paper, for deal ${deal.reference}.`;
    await auditDeal(tx, deal, 'paper', summary, { partners: signers, sha256: blob.sha256 });
    return signIfAllAgree(tx, deal, signers);
  });
}
