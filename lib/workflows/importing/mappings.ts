import { and, desc, eq, isNull, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { columnMappings } from '@/db/schema/imports';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import type { Mapping, ReadOptions } from '@/lib/core/io/reading';
import { signatureOf } from '@/lib/core/io/table/layout';
import { printable } from '@/lib/core/io/text';
import { LAYOUTS, type Remembered } from './identify/identify-table';

export type SavedMapping = typeof columnMappings.$inferSelect;

/** A partner's tables have mappings of their own, which never bear on ours or on another partner's. */
export const mappingOwner = ({ bill, check }: ReadOptions, uploader: string | null): string | null =>
  bill || check ? (uploader ?? bill?.partner ?? null) : null;

const ownedBy = (partner: string | null): SQL =>
  partner === null ? isNull(columnMappings.partner) : eq(columnMappings.partner, partner);

export async function loadMappings(db: Db, partner: string | null = null): Promise<Remembered> {
  const rows = await db.select().from(columnMappings).where(ownedBy(partner));
  return new Map(rows.map((row) => [row.signature, row.mapping]));
}

export async function listMappings(ctx: Context): Promise<SavedMapping[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db.select().from(columnMappings).orderBy(desc(columnMappings.id));
}

/** Call it in the transaction of the import that the mapping has served. */
export async function rememberMapping(
  tx: TxContext,
  cells: string[],
  mapping: Mapping,
  partner: string | null,
): Promise<void> {
  const headings = cells.map(printable);
  const signature = signatureOf(headings);
  // Nothing tells one table without headings from another.
  if (signature === '') return;
  await tx.db.execute(sql`select pg_advisory_xact_lock(hashtext(${`mapping ${signature}`}))`);
  await tx.db.delete(columnMappings).where(and(eq(columnMappings.signature, signature), ownedBy(partner)));
  await tx.db
    .insert(columnMappings)
    .values({ signature, partner, headings, mapping, createdBy: tx.actor.name, createdAt: tx.now() });
  await recordAudit(tx, {
    action: 'mapping.save',
    partner,
    summary: `Saved a column mapping for "${LAYOUTS[mapping.kind].label}".`,
    details: { headings, ...mapping },
  });
}

export async function forgetMapping(ctx: Context, id: number): Promise<void> {
  requireRole(ctx.actor, STAFF);
  await inTransaction(ctx, async (tx) => {
    const [gone] = await tx.db.delete(columnMappings).where(eq(columnMappings.id, id)).returning();
    if (!gone) throw new NotFound('There is no such mapping.');
    await recordAudit(tx, {
      action: 'mapping.forget',
      summary: `Forgot a column mapping for "${LAYOUTS[gone.mapping.kind].label}".`,
      details: { headings: gone.headings, ...gone.mapping },
    });
  });
}
