import { z } from 'zod';
import type { ClearingFile } from '@/db/schema/clearing';
import { lockFile, updateFile } from '@/lib/clearing/files/files';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { text } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';

const inputSchema = z.object({ fileId: z.int32(), objection: text(1000).optional() });

/** A bill that we made for the partner, on which it has not had its last word. */
export const awaitsConsent = ({ consent, answerState, replacedBy }: ClearingFile): boolean =>
  answerState === 'released' && replacedBy === null && (consent === 'awaited' || consent === 'disputed');

/** The partner accepts a bill that we made in its name, or with an objection disputes it. No amount moves. */
export async function answerSelfBill(ctx: Context, input: z.input<typeof inputSchema>): Promise<void> {
  requireRole(ctx.actor, ['partner']);
  const { fileId, objection } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const file = await lockFile(tx.db, (await getFile(tx, fileId)).id);
    const { name, partner } = file;
    if (!awaitsConsent(file)) throw new Refusal(`${name} does not wait for your answer.`);
    await updateFile(tx.db, fileId, objection ? { consent: 'disputed', objection } : { consent: 'accepted' });
    const summary = `${partner} ${objection ? 'disputes' : 'accepts'} ${name}, which we made for it.`;
    await recordAudit(tx, {
      action: `self-bill.${objection ? 'dispute' : 'accept'}`,
      summary,
      partner,
      subject: `file:${fileId}`,
    });
    if (objection) await notify(tx, { roles: MANAGERS, title: summary, detail: objection, href: `/files/${fileId}` });
  });
}
