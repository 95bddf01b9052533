import { and, eq, inArray } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import type { NamedFile } from '@/lib/core/io/export/write-zip';
import { groupBy } from '@/lib/core/lists/group-by';
import { periodSchema, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { filesOfInvoice, filesOfStatements, plainName } from '@/lib/settlement/statements/month-documents';
import { findClosing } from '@/lib/settlement/statements/statements';
import { loadWorkRows, rowsChosen, workList } from './work-list';

export async function requireClosed(ctx: Context, input: unknown): Promise<Period> {
  const period = validate(periodSchema, input);
  if (!(await findClosing(ctx, period))) throw new NotFound(`${monthName(period)} is not closed.`);
  return period;
}

/** A folder for each partner that matches, with its statements, its invoices both ways and its summaries. */
export async function monthFiles(
  ctx: Context,
  period: Period,
  filters: Record<string, string> = {},
): Promise<NamedFile[]> {
  requireRole(ctx.actor, STAFF);
  const rows = await rowsChosen(workList(ctx, await loadWorkRows(ctx, period)), filters);
  const { role, isTest, status } = clearingFiles;
  const summaries = await ctx.db
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(role, 'summary'),
        eq(clearingFiles.period, period),
        eq(isTest, false),
        inArray(status, ['taken', 'waiting']),
      ),
    )
    .orderBy(clearingFiles.id);
  const summariesOf = groupBy(summaries, ({ partner }) => partner);
  return rows.flatMap(({ partner, statements, invoices }) =>
    [
      ...filesOfStatements(ctx, statements),
      ...invoices.flatMap((invoice) => filesOfInvoice(ctx, invoice)),
      ...(summariesOf.get(partner) ?? []).flatMap(({ name, revision, blobId }): NamedFile[] =>
        blobId === null
          ? []
          : [
              {
                name: plainName(name) + (revision > 1 ? `-revision-${revision}` : ''),
                read: () => readBlob(ctx.db, blobId),
              },
            ],
      ),
    ].map((file) => ({ ...file, name: `${partner}/${file.name}` })),
  );
}
