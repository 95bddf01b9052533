import { z } from 'zod';
import { lockDirectory, lockPartners } from '@/db/locks';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import { loadAgreements } from '@/lib/contracts/agreements/get-agreement';
import { targetSchema } from '@/lib/contracts/agreements/lock-agreement';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { previewAmendment, type AmendmentPreview } from './preview-amendment';

/** Digests of what a person had on their screen: the unsigned version's terms, and its adjustments. */
export interface Seen {
  terms: string;
  preview: string;
}

const inputSchema = targetSchema.extend({ terms: z.string(), preview: z.string() });

const digestOfPreview = ({ lines, monthly }: AmendmentPreview): string => fingerprintOf([lines, monthly]);

export function seenOf({ pending }: AgreementCopy, preview: AmendmentPreview): Seen {
  return { terms: pending?.digest ?? '', preview: digestOfPreview(preview) };
}

/** Proposes or signs a version only if it still posts the adjustments that the person saw. */
export async function confirmPreview<Result>(
  ctx: Context,
  agreementId: number,
  seen: Seen,
  confirm: (tx: TxContext, target: { agreementId: number; digest: string }) => Promise<Result>,
): Promise<Result> {
  requireRole(ctx.actor, [...MANAGERS, 'partner']);
  const { agreementId: id, terms, preview } = validate(inputSchema, { ...seen, agreementId });
  const target = { agreementId: id, digest: terms };
  const partner = ctx.actor.role === 'partner' ? (ctx.actor.partner ?? '') : undefined;
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const [view] = await loadAgreements(tx, { id, partner });
    // With nothing to confirm, the command says so in its own words.
    if (!view?.pending || (partner !== undefined && view.pending.state === 'draft')) return confirm(tx, target);
    await lockPartners(tx.db, view.partners);
    if (digestOfPreview(await previewAmendment(tx, id)) !== preview)
      throw new Refusal('The adjustments that signing posts have changed. Reload the page and check them again.');
    return confirm(tx, target);
  });
}
