import { and, asc, desc, eq, gt, lt, ne, sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { differenceBlocks, differenceCauses, differenceOrders, unbilledSessions } from '@/db/schema/analyses';
import {
  billedSessions,
  callLinks,
  differences,
  clearingFiles as files,
  type ClearingFile,
} from '@/db/schema/clearing';
import { importOriginals, traces, type Trace } from '@/db/schema/imports';
import { transfers } from '@/db/schema/operations';
import { erasedSubscribers, planSessions } from '@/db/schema/commercial';
import { invoices } from '@/db/schema/settlement';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { refuseArchived } from '@/lib/clearing/files/files';
import { lastBeforeMove } from '@/lib/clearing/files/sequences';
import { recountSubscribers } from '@/lib/clearing/files/subscriber-counts';
import { filesWithTwins } from '@/lib/clearing/files/twins';
import { announceOutcomes } from '@/lib/clearing/judge/follow-billings';
import { judgeDrafts } from '@/lib/clearing/judge/judge-drafts';
import { noteSkippedNumbers } from '@/lib/clearing/receive/skipped-numbers';
import { loadSelf } from '@/lib/contracts/partners/directory';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';
import { forgetNotices, notify } from '@/lib/core/notifications/notify';
import { invoiceTitle } from '@/lib/settlement/invoices/documents/invoice';
import { auditInvoice } from '@/lib/settlement/invoices/lock-invoice';

const STAYS = 'Another import brought the same, so it stays.';

/** It stays while an import that brought it stands, or if it was here before imports were traced. */
async function isStillBrought(tx: Tx, same: SQL): Promise<boolean> {
  const all = await tx.select().from(traces).where(same);
  return all.some(({ withdrawnAt }) => withdrawnAt === null) || all.every(({ isRepeat }) => isRepeat);
}

export async function withdrawPartnerFile(tx: TxContext, { fileId }: Trace): Promise<string[]> {
  if (await isStillBrought(tx.db, eq(traces.fileId, fileId!))) return [STAYS];
  const [file] = await tx.db.select().from(files).where(eq(files.id, fileId!));
  const { id, name, partner } = refuseArchived(file);
  if (file.answerState !== 'draft')
    throw new Refusal(`${name} has been answered, so it stands. To contest it, open a dispute.`);
  if (file.replacedBy !== null) throw new Refusal(`${name} has a revision. Withdraw that first.`);

  const twins = await filesWithTwins(tx.db, file, 'billed_sessions');
  const earlier = await tx.db.update(files).set({ replacedBy: null }).where(eq(files.replacedBy, id)).returning();
  await deleteFile(tx.db, file);
  const bills = earlier.filter(({ role, status }) => role === 'bill' && (status === 'taken' || status === 'waiting'));
  for (const bill of bills) {
    twins.push(bill.id, ...(await filesWithTwins(tx.db, bill, 'billed_sessions')));
    await tx.db
      .update(differences)
      .set({ outcome: 'open', revisedBy: null })
      .where(and(eq(differences.fileId, bill.id), eq(differences.revisedBy, id), eq(differences.outcome, 'withdrawn')));
  }
  await judgeDrafts(tx.db, partner, { fileIds: twins.filter((twin) => twin !== id) });
  for (const bill of bills) await announceOutcomes(tx.db, await refreshFileSums(tx.db, bill.id));
  await recountSubscribers(tx.db, file);
  await mendSequence(tx, file);
  await forgetNotices(tx.db, `/files/${id}`);
  await notify(tx, {
    partner,
    title: `We have set ${name} aside unanswered`,
    detail: 'It no longer counts. It can be sent again.',
    href: '/portal/files',
  });
  return [
    `${name} goes, and ${partner} is told.`,
    ...(bills.length > 0 ? ['The file that it revised stands again.'] : []),
  ];
}

async function deleteFile(tx: Tx, { id, blobId, originalId }: ClearingFile): Promise<void> {
  for (const table of [
    differenceBlocks,
    differenceCauses,
    differenceOrders,
    unbilledSessions,
    differences,
    billedSessions,
    planSessions,
    erasedSubscribers,
    callLinks,
  ])
    await tx.delete(table).where(eq(table.fileId, id));
  await tx.update(transfers).set({ fileId: null }).where(eq(transfers.fileId, id));
  await tx.delete(files).where(eq(files.id, id));
  if (originalId !== null) await tx.delete(importOriginals).where(eq(importOriginals.blobId, originalId));
  for (const blob of [blobId, originalId]) if (blob !== null) await deleteUnusedBlob(tx, blob);
}

/** The numbers that are missing around it are those that would be, had it never come. */
async function mendSequence(tx: TxContext, { partner, prefix, ordinal }: ClearingFile): Promise<void> {
  if (ordinal === null) return;
  const inSequence = and(eq(files.partner, partner), eq(files.flow, 'received'), eq(files.prefix, prefix));
  const nearest = async (where: SQL, order: SQL): Promise<ClearingFile | undefined> => {
    const arrived = and(inSequence, ne(files.status, 'missing'), where);
    return (await tx.db.select().from(files).where(arrived).orderBy(order).limit(1))[0];
  };
  const next = await nearest(sql`${files.ordinal} >= ${ordinal}`, asc(files.ordinal));
  if (next?.ordinal === ordinal) return;
  const previous =
    (await nearest(lt(files.ordinal, ordinal), desc(files.ordinal)))?.ordinal ??
    (await lastBeforeMove(tx.db, { partner, flow: 'received', prefix }));
  const between = and(gt(files.ordinal, previous ?? 0), next && lt(files.ordinal, next.ordinal!));
  await tx.db
    .delete(files)
    .where(and(inSequence, between, eq(files.status, 'missing'), eq(files.answerState, 'draft')));
  if (next) await noteSkippedNumbers(tx, next, previous, (await loadSelf(tx.db)).wriCode);
}

export async function withdrawPartnerInvoice(tx: TxContext, { invoiceId }: Trace): Promise<string[]> {
  const [invoice] = await tx.db.select().from(invoices).where(eq(invoices.id, invoiceId!));
  if (!invoice) return ['The invoice has been discarded already.'];
  if (await isStillBrought(tx.db, eq(traces.invoiceId, invoice.id))) return [STAYS];
  if (invoice.status === 'issued')
    throw new Refusal(`${invoiceTitle(invoice)} is approved, so it stands. Dispute it, or ask for a credit note.`);
  await tx.db.delete(invoices).where(eq(invoices.id, invoice.id));
  for (const blob of [invoice.xmlBlobId, invoice.pdfBlobId]) if (blob !== null) await deleteUnusedBlob(tx.db, blob);
  await auditInvoice(tx, invoice, 'discard', 'withdrawn with its import');
  await forgetNotices(tx.db, `/invoices/${invoice.id}`);
  return [`${invoiceTitle(invoice)} goes.`];
}
