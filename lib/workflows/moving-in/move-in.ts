import { desc, eq } from 'drizzle-orm';
import { lockDirectory, lockPartners } from '@/db/locks';
import { imports, moveIns, traces, type ImportRow } from '@/db/schema/imports';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, MANAGERS, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { notify } from '@/lib/core/notifications/notify';
import { counted } from '@/lib/core/text/wording';
import { monthName } from '@/lib/core/time/names';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { bringAgreements } from './bring-agreements';
import { bringBalances } from './bring-balances';
import { bringMonths } from './bring-months';
import { bringCounters, bringSequences } from './bring-numbers';
import { bringPartners } from './bring-partners';
import type { Move, MovedIn } from './move';
import type { Workbook } from './read-workbook';

/** Takes a workbook whole, or refuses it with every fault. What is on record already is passed over. */
export async function moveIn(
  tx: TxContext,
  book: Workbook,
  traceId?: number,
): Promise<{ changed: boolean; message: string; warnings: string[] }> {
  requireRole(tx.actor, MANAGERS);
  await lockDirectory(tx.db);
  const { self, operators } = await loadDirectory(tx.db);
  await lockPartners(tx.db, [...operators.keys(), ...book.rows.partners.map(({ wriCode }) => wriCode)]);
  const made: MovedIn = { partners: [], agreements: [], counters: [] };
  const [{ id }] = await tx.db.insert(moveIns).values({ traceId, made }).returning();
  const [start] = book.rows.start;
  const partners = new Set([...operators.keys()].filter((code) => code !== self.wriCode));
  const move: Move = { ...book, tx, id, made, partners, firstMonth: start?.firstMonth, notes: [] };

  await bringPartners(move);
  await bringAgreements(move);
  await bringCounters(move);
  const sequences = await bringSequences(move);
  const open = await bringBalances(move);
  const months = await bringMonths(move);
  const lastClosed = [...(await loadClosedPeriods(tx.db))].sort().at(-1) ?? '';
  if (made.agreements.length > 0 && start && start.firstMonth <= lastClosed)
    book.faults.at('start', start, 'firstMonth', `${monthName(lastClosed)} is closed. Give a later month`);
  book.faults.refuseIfAny();

  const counts: [number, string][] = [
    [made.partners.length, 'partner'],
    [made.agreements.length, 'agreement'],
    [sequences + made.counters.length, 'last number'],
    [open.invoices, 'open invoice'],
    [open.balances, 'opening balance'],
    [months, 'monthly total'],
  ];
  const parts = counts.filter(([count]) => count > 0).map(([count, noun]) => counted(count, noun));
  if (parts.length === 0) {
    await tx.db.delete(moveIns).where(eq(moveIns.id, id));
    return { changed: false, message: 'This workbook holds nothing that is not on record.', warnings: move.notes };
  }
  await tx.db.update(moveIns).set({ made }).where(eq(moveIns.id, id));
  const message = `${new Intl.ListFormat('en-GB').format(parts)}, for a start in ${monthName(start.firstMonth)}.`;
  await recordAudit(tx, { action: 'books.move-in', summary: `Moved in ${message}`, details: { notes: move.notes } });
  if (open.invoices + open.balances > 0) {
    const title = 'Check the open invoices and balances that were moved in';
    await notify(tx, {
      roles: FINANCE,
      title,
      detail: `${tx.actor.name} brought them from a workbook.`,
      href: '/invoices?state=unpaid',
    });
  }
  return { changed: true, message, warnings: move.notes };
}

/** The imports whose workbooks stand, the latest first. */
export function listMoveIns(ctx: Context): Promise<Pick<ImportRow, 'id' | 'name' | 'createdAt' | 'actorName'>[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db
    .select({ id: imports.id, name: traces.name, createdAt: imports.createdAt, actorName: imports.actorName })
    .from(moveIns)
    .innerJoin(traces, eq(traces.id, moveIns.traceId))
    .innerJoin(imports, eq(imports.id, traces.importId))
    .orderBy(desc(moveIns.id));
}
