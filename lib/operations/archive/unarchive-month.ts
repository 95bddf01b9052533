import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { and, desc, eq, inArray } from 'drizzle-orm';
import { writeLines } from '@/db/bulk/text-rows';
import type { Tx } from '@/db/client';
import { lockSessions } from '@/db/locks';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { archivedMonths } from '@/db/schema/sessions';
import { linkCalls } from '@/lib/clearing/judge/link-calls';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { columnsOf, hashOfFile, TABLES, type ArchiveHeader } from './archive-file';
import type { ArchivedMonth } from './archive-month';

/** Brings an archived month's sessions back. Only the very file that was written is taken. */
export async function unarchiveMonth(ctx: Context, path: string): Promise<ArchivedMonth> {
  requireRole(ctx.actor, ADMINS);
  const sha256 = await hashOfFile(path);
  return inTransaction(ctx, async (tx) => {
    await lockSessions(tx.db, 'write');
    const months = await tx.db.select().from(archivedMonths).orderBy(desc(archivedMonths.period));
    const month = months.find((each) => each.sha256 === sha256);
    if (!month) throw new Refusal(`${path} is not the archive of any archived month, or it has been changed.`);
    if (month !== months[0])
      throw new Refusal(`Months come back newest first. Bring back ${months[0].period} before ${month.period}.`);
    await copyBack(tx.db, path);
    // The first release's archives hold what we had privately expected of a session that was disputed later.
    const ofMonth = tx.db
      .select({ id: clearingFiles.id })
      .from(clearingFiles)
      .where(eq(clearingFiles.period, month.period));
    await tx.db
      .update(differences)
      .set({ expected: '0' })
      .where(and(inArray(differences.fileId, ofMonth), eq(differences.code, 'QUERIED')));
    const files = await tx.db
      .update(clearingFiles)
      .set({ archived: false, erased: false })
      .where(eq(clearingFiles.period, month.period))
      .returning();
    for (const file of files) if (file.usageChecked) await linkCalls(tx.db, file);
    await tx.db.delete(archivedMonths).where(eq(archivedMonths.period, month.period));
    await markBooksStale(tx.db);
    await recordAudit(tx, { action: 'month.unarchive', summary: `Brought ${month.period} back from its archive.` });
    return month;
  });
}

async function copyBack(tx: Tx, path: string): Promise<void> {
  const tables = [...TABLES];
  let header: ArchiveHeader | undefined;
  let rest = '';
  for await (const text of createReadStream(path)
    .pipe(createGunzip({ chunkSize: 1 << 20 }))
    .setEncoding('utf8')) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    if (!header && lines.length > 0) header = JSON.parse(lines.shift()!);
    while (header && lines.length > 0) {
      const end = lines.indexOf('\\.');
      const rows = lines.splice(0, end < 0 ? lines.length : end);
      const columns = columnsOf(tables[0], header);
      await writeLines(tx, tables[0], columns, [Buffer.from(rows.map((row) => `${row}\n`).join(''))]);
      if (lines.shift() !== undefined) tables.shift();
    }
  }
}
