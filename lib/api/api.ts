import { isNotNull } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles as files } from '@/db/schema/clearing';
import { requireRole, ROLES, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { withReceived } from '@/lib/core/io/transfers/with-received';
import { defineList } from '@/lib/core/lists/define-list';
import { textFilter } from '@/lib/core/lists/filters';
import { fileFilters, visibleFiles } from '@/lib/clearing/review/list-files';
import { optionsOf } from '@/lib/workflows/importing/file-input';
import { importFile } from '@/lib/workflows/importing/import-file';
import { positions } from '@/lib/settlement/books/positions';
import { fromPartnersSide } from '@/lib/settlement/books/sides';
import { findSelf } from '@/lib/contracts/partners/directory';
import { periodOf } from '@/lib/core/time/calendar';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { admitUpload } from '@/lib/workflows/importing/partner-limits';
import {
  fileListSchema,
  fileQuerySchema,
  positionQuerySchema,
  positionSchema,
  uploadQuerySchema,
  uploadSchema,
} from './api-schemas';

/** Oldest first, so that a script can ask for what came after the last file it saw. */
export async function listApiFiles(ctx: Context, query: unknown): Promise<z.output<typeof fileListSchema>> {
  const { after, limit, ...given } = validate(fileQuerySchema, query);
  const { partner, flow, kind, period } = fileFilters(ctx.actor);
  const list = defineList(ctx.db, {
    ...visibleFiles(ctx.actor, isNotNull(files.blobId)),
    order: [files.id],
    filters: { partner, flow, kind: { ...kind, otherwise: undefined }, period: { ...period, reads: textFilter } },
    columns: {},
  });
  const { rows, nextCursor } = await list.page({ ...given, cursor: after }, limit);
  // Parsing keeps only the described fields.
  return fileListSchema.parse({
    files: rows.map((file) => ({
      ...file,
      flow: file.sentByReader ? 'sent' : 'received',
      createdAt: file.createdAt.toISOString(),
    })),
    more: nextCursor !== null,
  });
}

export async function openApiFile(ctx: Context, id: number): Promise<{ name: string; body: AsyncIterable<Buffer> }> {
  const { name, blobId } = await getFile(ctx, id);
  if (blobId === null) throw new NotFound('That file has not arrived.');
  return { name, body: readBlob(ctx.db, blobId) };
}

export async function uploadApiFile(
  ctx: Context,
  query: unknown,
  content: AsyncIterable<Uint8Array>,
): Promise<z.output<typeof uploadSchema>> {
  requireRole(ctx.actor, ROLES);
  const { name, as, date, partner, zone } = validate(uploadQuerySchema, query);
  const options = optionsOf({
    options: { zone, bill: as && { partner: partner ?? ctx.actor.partner ?? undefined, day: date } },
  });
  const upload = { actor: ctx.actor, content: await admitUpload(ctx, content, options), turn: 'importing' } as const;
  return uploadSchema.parse(await withReceived(upload, (path) => importFile(ctx, { name, path, options })));
}

/** From the side of the token's owner: a partner's receivable is what we owe it. */
export async function readPosition(ctx: Context, query: unknown): Promise<z.output<typeof positionSchema>> {
  requireRole(ctx.actor, ROLES);
  const { period = periodOf(ctx.now()) } = validate(positionQuerySchema, query);
  const ours = await positions(ctx, { period });
  if (ctx.actor.role !== 'partner') return positionSchema.parse(ours);
  const self = await findSelf(ctx.db);
  return positionSchema.parse(ours.map((position) => ({ ...fromPartnersSide(position), partner: self?.wriCode })));
}
