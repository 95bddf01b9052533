import { z } from 'zod';
import type { ClearingFile } from '@/db/schema/clearing';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { lockFile } from '@/lib/clearing/files/files';
import { sendAnswer } from './release-answer';

const inputSchema = z.object({
  fileId: z.int(),
  detail: z.string().trim().min(1, 'Say which records you need').max(1000),
});

/** Asks the partner for the records behind a file. It changes no amount, and the file still needs its answer. */
export async function requestDetail(ctx: Context, input: z.input<typeof inputSchema>): Promise<ClearingFile> {
  requireRole(ctx.actor, MANAGERS);
  const { fileId, detail } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    const file = await lockFile(tx.db, fileId);
    if (file.flow !== 'received' || file.role !== 'bill' || file.status === 'missing')
      throw new Refusal('Detail records can be asked for only on a daily bill that we received.');
    if (file.byCall) throw new Refusal('A RAP cannot ask for detail records. Open a dispute, and ask there.');
    const request = await sendAnswer(tx, file, [{ code: 'DETAIL_REQUESTED', detail }]);
    await enqueue(tx.db, 'detail-requested', { fileId: request.id });
    await recordAudit(tx, {
      action: 'answer.request_detail',
      summary: `Asked for the detail records of ${file.name}.`,
      partner: file.partner,
      subject: `file:${fileId}`,
    });
    return request;
  });
}
