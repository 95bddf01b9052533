import { and, desc, eq, inArray, isNotNull, isNull, sql, type SQL } from 'drizzle-orm';
import { importOriginals, imports, type ImportRow } from '@/db/schema/imports';
import { FINANCE, ownRows, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';

export type Import = Pick<
  ImportRow,
  'id' | 'name' | 'size' | 'status' | 'progress' | 'results' | 'actorName' | 'createdAt' | 'finishedAt'
>;

export const IMPORT_FILTERS = {
  asking: and(eq(imports.status, 'refused'), isNotNull(imports.uploadId))!,
  working: inArray(imports.status, ['waiting', 'running']),
  faulty: and(inArray(imports.status, ['refused', 'rejected']), isNull(imports.uploadId))!,
};
export type ImportFilter = keyof typeof IMPORT_FILTERS;

const { id, name, size, status, progress, results, actorName, createdAt, finishedAt } = imports;
const SHOWN = { id, name, size, status, progress, results, actorName, createdAt, finishedAt };

/** Newest first. A partner sees what its own users brought. */
export async function listImports(
  ctx: Context,
  { filter, limit, offset = 0 }: { filter?: ImportFilter; limit: number; offset?: number },
): Promise<Import[]> {
  const where = and(ownRows(ctx.actor, imports.partner), filter && IMPORT_FILTERS[filter]);
  return ctx.db.select(SHOWN).from(imports).where(where).orderBy(desc(id)).limit(limit).offset(offset);
}

export async function countImports(ctx: Context): Promise<Record<ImportFilter | 'all', number>> {
  const count = (where: SQL): SQL<number> => sql<number>`count(*) filter (where ${where})::int`;
  const { asking, working, faulty } = IMPORT_FILTERS;
  const [counts] = await ctx.db
    .select({ all: count(sql`true`), asking: count(asking), working: count(working), faulty: count(faulty) })
    .from(imports)
    .where(ownRows(ctx.actor, imports.partner));
  return counts;
}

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
