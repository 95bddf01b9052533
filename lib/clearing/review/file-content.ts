import type { ClearingFile } from '@/db/schema/clearing';
import { sourceOfFile } from '@/lib/clearing/files/files';
import type { CallFormat, Outline } from '@/lib/clearing/files/format';
import { formatOf } from '@/lib/clearing/formats';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, type ExportedTable } from '@/lib/core/io/export/export-table';
import { readHead, type Source } from '@/lib/core/io/source';

// What a binary file holds, for people who cannot open it in an editor.

export const ITEMS_ON_A_PAGE = 25;

export const hasContent = ({ byCall, blobId }: ClearingFile): boolean => byCall && blobId !== null;

/** Undefined once personal data has been erased from it, which takes the whole content. */
async function openContent(
  ctx: Context,
  fileId: number,
): Promise<{ file: VisibleFile; calls: CallFormat; source: Source } | undefined> {
  const file = await getFile(ctx, fileId);
  if (!hasContent(file)) throw new NotFound('That file has no such content.');
  const [format, source] = [formatOf(file), sourceOfFile(ctx.db, file)];
  return format.recognise({ bytes: await readHead(source, 1024) }) && { file, calls: format.byCall!, source };
}

/** `first` is the place of the first event or return that is wanted, from 1. */
export async function readOutline(ctx: Context, fileId: number, first: number): Promise<Outline | undefined> {
  const content = await openContent(ctx, fileId);
  return content?.calls.outline(content.source, content.file.role, first, ITEMS_ON_A_PAGE);
}

export async function exportCalls(ctx: Context, fileId: number, format: unknown): Promise<ExportedTable> {
  const content = await openContent(ctx, fileId);
  if (!content) throw new NotFound('The content of that file was erased.');
  return content.calls.exportCalls(content.source, content.file.role, validate(exportFormatSchema, format ?? 'csv'));
}
