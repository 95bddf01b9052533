import { and, eq, inArray, isNotNull, isNull, sql, type SQL } from 'drizzle-orm';
import { importOriginals, imports, type ImportRow } from '@/db/schema/imports';
import type { AuditEntry } from '@/lib/core/audit/record-audit';
import { FINANCE, ownRows, requireRole, STAFF, type Actor, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import type { ReadOptions } from '@/lib/core/io/reading';
import { views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';

export type Import = Pick<
  ImportRow,
  'id' | 'name' | 'size' | 'status' | 'progress' | 'results' | 'actorName' | 'createdAt' | 'finishedAt' | 'options'
>;

const { id, name, size, status, progress, results, actorName, createdAt, finishedAt, options } = imports;
const SHOWN = { id, name, size, status, progress, results, actorName, createdAt, finishedAt, options };

export const IS_CHECK = sql`${options} -> 'check' is not null`;

/** A partner's upload that waits for its answer. It has not been sent. */
export const IS_UNSENT = sql`(${imports.partner} is not null and ${status} = 'refused' and ${imports.uploadId} is not null)`;

/** A partner sees what its own users brought. Its own records, and what it has not sent, are not for our staff. */
export const importsVisibleTo = (actor: Actor): SQL =>
  ownRows(actor, imports.partner) ?? sql`not (${IS_CHECK} or ${IS_UNSENT})`;

/** For the audit log, which must not link to what staff cannot open. */
export const aboutImport = (
  row: Pick<ImportRow, 'id' | 'partner' | 'options'>,
): Pick<AuditEntry, 'partner' | 'subject'> => ({
  partner: row.partner,
  subject: row.options.check ? undefined : `import:${row.id}`,
});

/** Bills from tables, or the checks of one bill or month. */
export type Purpose = 'bill' | NonNullable<ReadOptions['check']>;

function servesPurpose(purpose: Purpose | undefined): SQL | undefined {
  if (purpose === 'bill') return sql`${options} -> 'bill' is not null`;
  return purpose && sql`${options} -> 'check' = ${JSON.stringify(purpose)}::text::jsonb`;
}

/** Newest first. */
export function importList(ctx: Context, purpose?: Purpose): List<Import> {
  return defineList(ctx.db, {
    from: imports,
    select: SHOWN,
    where: and(importsVisibleTo(ctx.actor), servesPurpose(purpose)),
    order: [descending(id)],
    large: true,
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

/** Of those that are not simply done, which are few however many there have been. */
export async function countImports(ctx: Context): Promise<Record<'working' | 'asking' | 'faulty', number>> {
  const countOf = (show: string): SQL<number> =>
    sql`count(*) filter (where ${importList(ctx).matching({ show })})`.mapWith(Number);
  const [counts] = await ctx.db
    .select({ working: countOf('working'), asking: countOf('asking'), faulty: countOf('faulty') })
    .from(imports)
    .where(sql`${status} not in ('taken', 'repeat')`);
  return counts;
}

export async function getImport(ctx: Context, importId: number): Promise<Import> {
  const [row] = await ctx.db
    .select(SHOWN)
    .from(imports)
    .where(and(eq(id, importId), importsVisibleTo(ctx.actor)));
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
