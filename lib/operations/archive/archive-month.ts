import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { and, eq, gt, lte, not, or, sql, type SQL } from 'drizzle-orm';
import { columnList } from '@/db/bulk/statement';
import { readLines } from '@/db/bulk/text-rows';
import type { Tx } from '@/db/client';
import { lockPartners, lockSessions } from '@/db/locks';
import { clearingFiles } from '@/db/schema/clearing';
import { traces } from '@/db/schema/imports';
import { archivedMonths } from '@/db/schema/sessions';
import { closedPeriods } from '@/db/schema/settlement';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { addMonths, firstDay, periodSchema, type Period } from '@/lib/core/time/calendar';
import { counted } from '@/lib/core/text/wording';
import { ADDED_FIELDS, columnsOf, hashOfFile, headerFor, TABLES, type ArchivedTable } from './archive-file';

export type ArchivedMonth = typeof archivedMonths.$inferSelect;

/** Moves a closed month's session rows to a compressed file. Its files, sums, disputes and invoices stay. */
export async function archiveMonth(ctx: Context, input: { period: Period; path: string }): Promise<ArchivedMonth> {
  requireRole(ctx.actor, ADMINS);
  const period = validate(periodSchema, input.period);
  return inTransaction(ctx, async (tx) => {
    await lockSessions(tx.db, 'write');
    await lockPartners(tx.db, (await loadContracts(tx.db)).keys());
    await refuseUnfinished(tx.db, period);
    const counts = await moveRows(tx.db, period, input.path);
    await tx.db.execute(sql`delete from call_links
      where file_id = any(array(select id from clearing_files where by_call and period = ${period}))`);
    await tx.db
      .update(clearingFiles)
      .set({ archived: true })
      .where(and(eq(clearingFiles.period, period), eq(clearingFiles.role, 'bill')));
    const [archived] = await tx.db
      .insert(archivedMonths)
      .values({
        period,
        archivedAt: tx.now(),
        sessions: counts.sessions,
        billedSessions: counts.billed_sessions,
        sha256: await hashOfFile(input.path),
      })
      .returning();
    const summary = `Archived ${period}: ${counted(archived.sessions, 'session')} of our own and ${archived.billedSessions} as billed.`;
    await recordAudit(tx, { action: 'month.archive', summary, details: { sha256: archived.sha256 } });
    return archived;
  });
}

async function refuseUnfinished(tx: Tx, period: Period): Promise<void> {
  if (await tx.$count(archivedMonths, eq(archivedMonths.period, period)))
    throw new Refusal(`${period} is archived already.`);
  if (!(await tx.$count(closedPeriods, eq(closedPeriods.period, period))))
    throw new Refusal(`Close ${period} before you archive it.`);
  const { role, archived, answerState, disputedSessions, sessions, isTest, status } = clearingFiles;
  const [blocking] = await tx
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(role, 'bill'),
        not(archived),
        lte(clearingFiles.period, period),
        or(
          eq(answerState, 'draft'),
          gt(disputedSessions, 0),
          and(not(eq(clearingFiles.period, period)), gt(sessions, 0), not(isTest), eq(status, 'taken')),
        ),
      ),
    )
    .orderBy(clearingFiles.period)
    .limit(1);
  if (!blocking) return;
  if (blocking.period !== period)
    throw new Refusal(`Months are archived oldest first. Archive ${blocking.period} before ${period}.`);
  throw new Refusal(
    `${blocking.name} has ${blocking.answerState === 'draft' ? 'a draft answer' : 'sessions in dispute'}, so ${period} cannot be archived yet.`,
  );
}

/**
 * A session goes once it is finished and no later file bills it, and its billings go only with it.
 * So what stays is always enough to tell a duplicate.
 */
function leavingRows(period: Period): Record<ArchivedTable, SQL> {
  return {
    sessions: sql`delete from sessions s where end_time < ${firstDay(addMonths(period, 1))} and state = 'closed' and suspense is null
      and (direction = 'outbound' or billing = 'billed'
        or (billing is null and end_time < (select cleared_until from clearing_marks m where m.partner = s.partner collate "default")))
      and not exists (select from billed_sessions b join clearing_files f on f.id = b.file_id
        where b.multi_session_id = s.multi_session_id and b.partner = s.partner and f.period > ${period})
      and not exists (select from call_links l join clearing_files f on f.id = l.file_id
        where l.multi_session_id = s.multi_session_id and f.partner = s.partner collate "default" and f.period > ${period})
      and not exists (select from late_usage l where l.status = 'proposed' and l.multi_session_id = s.multi_session_id collate "default")`,
    billed_sessions: sql`delete from billed_sessions b where file_id in (select id from clearing_files where period <= ${period})
      and not exists (select from sessions s where s.multi_session_id = b.multi_session_id and s.partner = b.partner)
      and not exists (select from late_usage l where l.status = 'proposed' and l.multi_session_id = b.multi_session_id collate "default")`,
  };
}

async function addedInUse(tx: Tx, table: ArchivedTable): Promise<string[]> {
  const keys = ADDED_FIELDS[table];
  const counts = keys.map((key) => sql`count(${columnList([key])}) > 0 as ${sql.identifier(key)}`);
  const [used] = await tx.execute(sql`select ${sql.join(counts, sql`, `)} from ${sql.identifier(table)}`);
  return keys.filter((key) => used[key]);
}

/** The file is on disk before the transaction that deletes its rows commits. */
async function moveRows(tx: Tx, period: Period, path: string): Promise<Record<ArchivedTable, number>> {
  const counts = { sessions: 0, billed_sessions: 0 };
  async function* content(): AsyncGenerator<Buffer | string> {
    const used = {
      sessions: await addedInUse(tx, 'sessions'),
      billed_sessions: await addedInUse(tx, 'billed_sessions'),
    };
    const header = headerFor(period, used, (await tx.$count(traces)) > 0);
    yield `${JSON.stringify(header)}\n`;
    for (const table of TABLES) {
      const leaving = sql`${leavingRows(period)[table]} returning ${columnList(columnsOf(table, header))}`;
      for await (const chunk of await readLines(tx, leaving)) {
        for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', end + 1)) counts[table]++;
        yield chunk;
      }
      yield '\\.\n';
    }
  }
  const file = createWriteStream(path, { flags: 'wx', mode: 0o600, flush: true });
  await once(file, 'open').catch((error: NodeJS.ErrnoException) => {
    throw new Refusal(
      error.code === 'EEXIST'
        ? `${path} exists already. Choose another name.`
        : `Cannot write ${path} (${error.code}).`,
    );
  });
  await pipeline(content(), createGzip(), file).catch(async (error: unknown) => {
    await rm(path, { force: true });
    throw error;
  });
  return counts;
}
