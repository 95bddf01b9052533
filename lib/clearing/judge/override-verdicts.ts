import { and, eq, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { changedRows } from '@/db/client';
import { billedSessions, differences } from '@/db/schema/clearing';
import { isFindingCode } from '@/lib/clearing/files/calls';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { requireDraftSeen } from './draft-answers';
import { lockFile } from '@/lib/clearing/files/files';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { REJECT_CODES } from '@/lib/clearing/files/documents';
import { counted } from '@/lib/core/text/wording';
import { judgeDrafts } from './judge-drafts';
import { refuseCountingTwice } from './resolve-differences';

const inputSchema = z.object({
  fileId: z.int(),
  /** Automatic: back to what our records say. */
  verdict: z.enum(['accept', 'reject', 'automatic']),
  code: z.enum(REJECT_CODES).optional(),
  reason: z.string().trim().min(1, 'Give a reason').max(500),
  /** The fingerprint of the draft, where `where` picks among the verdicts that a person saw. */
  seen: z.string().optional(),
});

/** `where` may name the columns of `billedSessions` and of `differences`; without it, every session of the file. */
export function chosenRecords(fileId: number, where: SQL | undefined): SQL {
  return sql`select ${billedSessions.recordNumber} from ${billedSessions} left join ${differences}
    on ${differences.fileId} = ${billedSessions.fileId} and ${differences.recordNumber} = ${billedSessions.recordNumber}
    where ${and(eq(billedSessions.fileId, fileId), where)}`;
}

/** Accepts or rejects sessions by hand before the answer is released. A reject's reason goes to the partner. Returns how many. */
export async function overrideVerdicts(
  ctx: Context,
  input: z.input<typeof inputSchema> & { where?: SQL },
): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  const { fileId, verdict, code, reason, seen } = validate(inputSchema, input);
  if (verdict === 'reject' && !code)
    throw new Refusal('Choose why the sessions are rejected.', { code: 'Choose a reason' });
  return inTransaction(ctx, async (tx) => {
    const file = await lockFile(tx.db, fileId);
    if (file.role !== 'bill' || file.answerState !== 'draft' || file.status !== 'taken' || file.replacedBy !== null) {
      throw new Refusal(`The verdicts of ${file.name} cannot be changed: it has no draft answer with sessions.`);
    }
    requireDraftSeen(file, seen);
    if (verdict === 'reject' && file.byCall && isFindingCode(code!))
      throw refusalAt('code', 'A RAP has no code for that. Release the answer, and then dispute these calls.');
    const records = chosenRecords(fileId, input.where);
    const chosen = sql`${differences.fileId} = ${fileId} and ${differences.recordNumber} in (${records}) and ${differences.outcome} <> 'carried'`;
    const rejected = sql`${chosen} and ${differences.outcome} <> 'accepted'`;
    if (verdict === 'accept') await refuseCountingTwice(tx.db, file, rejected);
    const statements = {
      accept: sql`update ${differences} set manual = true, outcome = 'accepted', detail = ${reason} where ${rejected}`,
      automatic: sql`delete from ${differences} where ${chosen} and manual`,
      reject: sql`
        insert into differences as d (file_id, record_number, multi_session_id, manual, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected)
        select file_id, record_number, multi_session_id, true, ${code ?? ''}, 'open', ${reason}, subscriber, nas, upload, download, charge, tax, 0
        from billed_sessions b where b.file_id = ${fileId} and b.record_number in (${records})
        on conflict (file_id, record_number) do update set manual = true, code = excluded.code, outcome = 'open', detail = excluded.detail
        where d.outcome <> 'carried'`,
    };
    const count = await changedRows(tx.db, statements[verdict]);
    await refreshFileSums(tx.db, fileId);
    await judgeDrafts(tx.db, file.partner);
    const done = { accept: 'Accepted', reject: 'Rejected', automatic: 'Reset' }[verdict];
    await recordAudit(tx, {
      action: 'verdict.override',
      summary: `${done} ${counted(count, 'session')} of ${file.name} by hand: ${reason}`,
      partner: file.partner,
      subject: `file:${fileId}`,
    });
    return count;
  });
}
