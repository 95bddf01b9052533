import { and, eq, inArray, isNotNull, isNull } from 'drizzle-orm';
import { importOriginals, imports, type ImportRow } from '@/db/schema/imports';
import { FINANCE, ownRows, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';

export type Import = Pick<
  ImportRow,
  'id' | 'name' | 'size' | 'status' | 'progress' | 'results' | 'actorName' | 'createdAt' | 'finishedAt'
>;

const { id, name, size, status, progress, results, actorName, createdAt, finishedAt } = imports;
const SHOWN = { id, name, size, status, progress, results, actorName, createdAt, finishedAt };

/** Newest first. A partner sees what its own users brought. */
export function importList(ctx: Context): List<Import> {
  return defineList(ctx.db, {
    from: imports,
    select: SHOWN,
    where: ownRows(ctx.actor, imports.partner),
    order: [descending(id)],
    pageSize: 25,
    filters: {
      show: views({
        all: undefined,
        working: inArray(status, ['waiting', 'running']),
        asking: and(eq(status, 'refused'), isNotNull(imports.uploadId)),
        faulty: and(inArray(status, ['refused', 'rejected']), isNull(imports.uploadId)),
      }),
    },
    columns: {},
  });
}

export const countImports = (ctx: Context): Promise<Record<string, number>> => importList(ctx).countEach('show');

export async function getImport(ctx: Context, importId: number): Promise<Import> {
  const [row] = await ctx.db
    .select(SHOWN)
    .from(imports)
    .where(and(eq(id, importId), ownRows(ctx.actor, imports.partner)));
  if (!row) throw new NotFound('There is no such import.');
  return row;
}

/** Accounting is never among the originals. */
export async function getOriginal(
  ctx: Context,
  originalId: number,
): Promise<{ name: string; body: AsyncIterable<Buffer> }> {
  requireRole(ctx.actor, STAFF);
  const [original] = await ctx.db.select().from(importOriginals).where(eq(importOriginals.blobId, originalId));
  if (!original) throw new NotFound('There is no such file.');
  if (original.kind === 'statement') requireRole(ctx.actor, FINANCE);
  return { name: original.name, body: readBlob(ctx.db, original.blobId) };
}
