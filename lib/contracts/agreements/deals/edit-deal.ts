import { and, eq, ne } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { lockDirectory } from '@/db/locks';
import { deals } from '@/db/schema/commercial';
import { unknownCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { checkDealShape, dealShape, type DealTerms } from '@/lib/contracts/agreements/terms/deal-terms';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { asStored, text } from '@/lib/contracts/partners/fields';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';
import { notACurrency } from '@/lib/core/money/currency';
import { forgetNotices } from '@/lib/core/notifications/notify';
import type { DealView } from './get-deal';
import { auditDeal, dealTargetSchema, lockDeal, type DealTarget } from './lock-deal';

const inputSchema = z.object({ reference: text(60), ...dealShape }).superRefine(checkDealShape);

/** A draft may clash with what is signed, or with a rival draft. That is checked when it is proposed. */
export async function checkDealParties(db: Db, { partners, currency }: DealTerms): Promise<void> {
  const { self, operators } = await loadDirectory(db);
  const stranger = partners.find((code) => !operators.has(code) || code === self.wriCode);
  if (stranger) throw refusalAt('partners', `${stranger} is not a partner.`);
  if ((await unknownCurrencies(db, [currency])).length > 0) throw refusalAt('currency', notACurrency(currency));
}

async function lockDraft(tx: TxContext, target: unknown): Promise<DealView> {
  const deal = await lockDeal(tx, validate(dealTargetSchema, target));
  if (deal.status === 'proposed') throw new Refusal('This deal is with its members. Withdraw the proposal first.');
  if (deal.status !== 'draft') throw new Refusal('A signed deal never changes. Cancel it, and draft another.');
  return deal;
}

/** Without a target it starts a draft. Returns the deal's ID. */
export async function saveDeal(ctx: Context, input: unknown, target?: DealTarget): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  const { reference, ...terms } = asStored(validate(inputSchema, input));
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const held = target && (await lockDraft(tx, target));
    await checkDealParties(tx.db, terms);
    if (await tx.db.$count(deals, and(eq(deals.reference, reference), ne(deals.id, held?.id ?? 0))))
      throw refusalAt('reference', `Another deal has the reference ${reference}.`);
    const [deal] = await (held
      ? tx.db.update(deals).set({ reference, terms }).where(eq(deals.id, held.id)).returning()
      : tx.db.insert(deals).values({ reference, terms, status: 'draft' }).returning());
    const summary = `${held ? 'Edited the draft of' : 'Drafted'} deal ${reference}.`;
    await auditDeal(tx, deal, held ? 'edit' : 'create', summary, { before: held?.terms, after: terms });
    return deal.id;
  });
}

export async function discardDeal(ctx: Context, target: DealTarget): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  await inTransaction(ctx, async (tx) => {
    const deal = await lockDraft(tx, target);
    await tx.db.delete(deals).where(eq(deals.id, deal.id));
    for (const { blobId } of deal.responses) if (blobId) await deleteUnusedBlob(tx.db, blobId);
    await forgetNotices(tx.db, `/deals/${deal.id}`);
    await auditDeal(tx, deal, 'discard', `Discarded the draft of deal ${deal.reference}.`, { before: deal.terms });
  });
}
