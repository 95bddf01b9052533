import { and, eq, lte, or } from 'drizzle-orm';
import iconv from 'iconv-lite';
import { imports, type ImportRow } from '@/db/schema/imports';
import { CHECK_KEPT_DAYS } from '@/lib/clearing/answering/check-records';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, ROLES, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';
import type { ReadOptions } from '@/lib/core/io/reading';
import { missingFields } from '@/lib/core/io/table/layout';
import { zoneClock } from '@/lib/core/io/zones';
import { dateOf, DAY_SECONDS, epochOf } from '@/lib/core/time/calendar';
import { optionsOf } from './file-input';
import { holdsPartnerSessions } from './identify/content';
import { LAYOUTS, layoutsFor } from './identify/identify-table';
import { broughtBy } from './import-file';
import { aboutImport, importsVisibleTo, IS_CHECK, IS_UNSENT } from './list-imports';
import { countUpload } from './partner-limits';
import { enqueueTogether } from './queue-upload';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';

export async function lockAsking(tx: TxContext, id: number): Promise<ImportRow> {
  const [row] = await tx.db
    .select()
    .from(imports)
    .where(and(eq(imports.id, id), importsVisibleTo(tx.actor)))
    .for('update');
  if (!row) throw new NotFound('There is no such import.');
  if (row.status !== 'refused' || row.uploadId === null) throw new Refusal('This file no longer waits for an answer.');
  return row;
}

/** A wrong answer is turned down here, while the file is still held. */
function checkAnswer({ zone, encoding, mapping }: ReadOptions): void {
  if (zone) zoneClock(zone);
  if (encoding && !iconv.encodingExists(encoding)) throw new Refusal('This code page is not known.');
  if (!mapping) return;
  const missing = missingFields(LAYOUTS[mapping.kind], mapping.columns);
  if (missing.length > 0) throw new Refusal(`Choose a column for: ${missing.join(', ')}.`);
  const headings = Object.values(mapping.columns);
  const twice = headings.find((heading, index) => headings.indexOf(heading) < index);
  if (twice) throw new Refusal(`The column "${twice}" is chosen twice.`);
}

/** Reads the file again with what the person has said, and in their name. */
export async function answerQuestion(ctx: Context, id: number, answer: unknown): Promise<void> {
  requireRole(ctx.actor, ROLES);
  const given: ReadOptions = Object.fromEntries(
    Object.entries(optionsOf({ options: answer })).filter(
      ([option, value]) => value && !['replace', 'bill', 'check', 'review'].includes(option),
    ),
  );
  if (Object.keys(given).length === 0) throw new Refusal('Choose an answer.');
  checkAnswer(given);
  await inTransaction(ctx, async (tx) => {
    const row = await lockAsking(tx, id);
    if (given.mapping && !layoutsFor(holdsPartnerSessions(row.options)).includes(LAYOUTS[given.mapping.kind]))
      throw new Refusal('This file cannot be read as that.');
    await countUpload(tx);
    await tx.db
      .update(imports)
      .set({
        ...broughtBy(tx),
        status: 'waiting',
        results: [],
        // A new mapping must be seen before it counts.
        options: { ...row.options, ...(given.mapping && { confirmed: undefined }), ...given },
        finishedAt: null,
      })
      .where(eq(imports.id, id));
    await recordAudit(tx, {
      action: 'import.answer',
      summary: `Said how to read ${row.name}.`,
      ...aboutImport(row),
      details: row.options.check ? undefined : given,
    });
    await enqueueTogether(tx, [id]);
  });
}

/** Gives up a file that waits for an answer. Its refusal stays in the list. */
export async function discardUpload(ctx: Context, id: number): Promise<void> {
  requireRole(ctx.actor, ROLES);
  await inTransaction(ctx, async (tx) => {
    const row = await lockAsking(tx, id);
    const results = row.results.map((result) => ({ ...result, asked: undefined }));
    await tx.db.update(imports).set({ uploadId: null, results }).where(eq(imports.id, id));
    await deleteUnusedBlob(tx.db, row.uploadId!);
    await recordAudit(tx, { action: 'import.discard', summary: `Discarded ${row.name}.`, ...aboutImport(row) });
  });
}

/** The uploads of a partner's own records, and those that it never sent, go when a check's findings would. */
export async function discardExpiredRecords(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const before = dateOf(epochOf(ctx.now()) - CHECK_KEPT_DAYS * DAY_SECONDS);
  await inTransaction(ctx, async (tx) => {
    const gone = await tx.db
      .delete(imports)
      .where(and(or(IS_CHECK, IS_UNSENT), lte(imports.createdAt, before)))
      .returning();
    for (const { uploadId } of gone) if (uploadId !== null) await deleteUnusedBlob(tx.db, uploadId);
  });
}
