import { and, eq, isNull, not } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { importOriginals } from '@/db/schema/imports';
import { loadFile } from '@/lib/clearing/files/files';
import { hasTable, tableOfFiles } from '@/lib/clearing/formats/table/write-tables';
import { findFiles, getFile } from '@/lib/clearing/visibility/visible-files';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { readsTables } from '@/lib/contracts/agreements/terms/contract';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { exportFormatSchema, type ExportedTable } from '@/lib/core/io/export/export-table';
import type { Address } from '@/lib/core/lists/definition';
import { choiceFilter, periodFilter, textFilter } from '@/lib/core/lists/filters';
import { dayOf, lastDay, periodOf } from '@/lib/core/time/calendar';

/** What a spreadsheet reader wants of our answer to a bill that we made ourselves is that bill. */
async function tablesOf(db: Db, file: ClearingFile): Promise<ExportedTable[]> {
  const answered = file.answersFileId ? await loadFile(db, file.answersFileId) : undefined;
  const isSelfBill = answered?.origin === 'self-billing';
  const files = [...(isSelfBill ? [answered] : []), ...(isSelfBill && file.role === 'acknowledgement' ? [] : [file])];
  return files.flatMap((each) =>
    (['xlsx', 'csv'] as const).map((format) => tableOfFiles(db, each.name, [each], format)),
  );
}

export async function goesAsTables(db: Db, file: ClearingFile): Promise<boolean> {
  if (file.byCall) return false;
  const day = file.day ?? (file.period ? lastDay(file.period) : dayOf(file.recordedAt));
  return readsTables(await findContract(db, file.partner), file.direction, day);
}

/** The tables in which a file of ours goes out, or none if its partner reads XML. */
export async function tablesToDeliver(db: Db, file: ClearingFile): Promise<ExportedTable[]> {
  return (await goesAsTables(db, file)) ? tablesOf(db, file) : [];
}

export async function exportFile(ctx: Context, fileId: number, format: unknown): Promise<ExportedTable> {
  const file = await getFile(ctx, fileId);
  if (!hasTable(file)) throw new NotFound('That file has no table: it has not arrived, or could not be read.');
  return tableOfFiles(ctx.db, file.name, [file], validate(exportFormatSchema, format));
}

const monthSchema = z.object({
  period: periodFilter,
  /** From the reader's side. */
  flow: choiceFilter(['sent', 'received']),
  partner: textFilter,
  format: exportFormatSchema.default('xlsx'),
});

/** Every standing bill of one month and direction with one partner, in one table. */
export async function exportMonth(ctx: Context, address: Address): Promise<ExportedTable> {
  const { period = periodOf(ctx.now()), flow = 'received', format, ...given } = validate(monthSchema, address);
  const partner = ctx.actor.partner ?? given.partner;
  if (!partner) throw new Refusal('partner: Choose a partner');
  const { role, isTest, replacedBy } = clearingFiles;
  const isOfMonth = and(
    eq(clearingFiles.partner, partner),
    eq(clearingFiles.period, period),
    eq(role, 'bill'),
    not(isTest),
  );
  const bills = (await findFiles(ctx, and(isOfMonth, isNull(replacedBy))))
    .filter((file) => hasTable(file) && file.sentByReader === (flow === 'sent'))
    .sort((a, b) => a.name.localeCompare(b.name));
  return tableOfFiles(ctx.db, `bills-${flow}-${period}`, bills, format);
}

/** The table that a partner's bill was made from, as it came. */
export async function openOriginalTable(
  ctx: Context,
  fileId: number,
): Promise<{ name: string; body: AsyncIterable<Buffer> }> {
  const { originalId } = await getFile(ctx, fileId);
  const [original] = await ctx.db
    .select()
    .from(importOriginals)
    .where(eq(importOriginals.blobId, originalId ?? 0));
  if (!original) throw new NotFound('That file was not made from a table that is kept.');
  return { name: original.name, body: readBlob(ctx.db, original.blobId) };
}
