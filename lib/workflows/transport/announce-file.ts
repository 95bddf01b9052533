import { buffer } from 'node:stream/consumers';
import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { notifications } from '@/db/schema/core';
import { loadFile } from '@/lib/clearing/files/files';
import { tablesToDeliver } from '@/lib/clearing/review/file-tables';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { add, round } from '@/lib/core/money/decimal';
import { notify } from '@/lib/core/notifications/notify';
import type { Mail } from '@/lib/core/notifications/send-mail';
import { counted } from '@/lib/core/text/wording';
import { dateName, monthName } from '@/lib/core/time/names';

/** A larger table would not pass every mail server, so its notice has only the link. */
const MOST_MAILED_SESSIONS = 20_000;

function wordsFor(file: ClearingFile, answered: ClearingFile | undefined): { title: string; detail?: string } {
  const bill = answered ?? file;
  const covers = bill.day ? dateName(bill.day) : bill.period ? monthName(bill.period) : bill.name;
  const total = `${counted(bill.sessions, 'session')} for ${round(add(bill.charges, bill.taxes), bill.decimalPlaces ?? 2)} ${bill.currency}.`;
  const deadline = bill.acceptedOn ? ` Unanswered, it counts as accepted on ${dateName(bill.acceptedOn)}.` : '';
  if (bill.origin === 'self-billing')
    return { title: `Your bill for ${covers} is made: accept or dispute it`, detail: total + deadline };
  if (!answered)
    return {
      title: `${file.role === 'bill' ? 'A bill' : 'The summary'} for ${covers} waits for your answer`,
      detail: total + deadline,
    };
  if (file.role === 'acknowledgement') return { title: `Your bill for ${covers} is accepted`, detail: total };
  const detail = file.fileErrors[0]?.detail ?? `It rejects ${counted(file.rejectedSessions, 'session')}.`;
  return { title: `Your bill for ${covers} has an answer`, detail };
}

/** A partner that reads spreadsheets has no system to fetch our files, so its people are told of each. */
export async function announceFile(ctx: Context, fileId: number): Promise<void> {
  await inTransaction(ctx, async (tx) => {
    const [file] = await tx.db.select().from(clearingFiles).where(eq(clearingFiles.id, fileId));
    if (!file || file.answerState === 'answered' || (file.role === 'bill' && file.sessions === 0)) return;
    const answered = file.answersFileId ? await loadFile(tx.db, file.answersFileId) : undefined;
    const isWanted = answered?.origin === 'self-billing' || (await tablesToDeliver(tx.db, file)).length > 0;
    if (!isWanted || (await tx.db.$count(notifications, eq(notifications.fileId, fileId)))) return;
    await notify(tx, {
      partner: file.partner,
      fileId,
      href: `/portal/files/${(answered ?? file).id}`,
      ...wordsFor(file, answered),
    });
  });
}

export async function tablesToAttach(db: Db, fileId: number): Promise<Mail['attachments']> {
  const file = await loadFile(db, fileId);
  const answered = file.answersFileId ? await loadFile(db, file.answersFileId) : undefined;
  const rows = file.sessions + file.rejectedSessions + (answered?.origin === 'self-billing' ? answered.sessions : 0);
  const attachments = [];
  for (const { fileName, body } of rows > MOST_MAILED_SESSIONS ? [] : await tablesToDeliver(db, file))
    attachments.push({ filename: fileName, content: await buffer(body) });
  return attachments;
}
