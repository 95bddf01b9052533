import { eq } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { sequenceStarts } from '@/db/schema/imports';
import { invoiceCounters } from '@/db/schema/settlement';
import type { Sequence } from '@/lib/clearing/files/sequences';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { addMonths } from '@/lib/core/time/calendar';
import { rowsToTake, type Move } from './move';
import { CALL_SERIES, type SheetRow } from './sheets';

/** Returns how many series now follow an earlier system's. */
export async function bringSequences(move: Move): Promise<number> {
  const { tx, faults } = move;
  const keyOf = ({ partner, flow, prefix }: Sequence): string => partner + flow + prefix;
  const { partner, flow, prefix } = clearingFiles;
  const started = new Map((await tx.db.select().from(sequenceStarts)).map((row) => [keyOf(row), row.last]));
  const inUse = new Set((await tx.db.selectDistinct({ partner, flow, prefix }).from(clearingFiles)).map(keyOf));
  const directory = await loadDirectory(tx.db);
  const withCodes = (row: SheetRow<'sequences'>): SheetRow<'sequences'>[] => {
    if (!CALL_SERIES.includes(row.prefix)) return [row];
    const codes = [directory.self, directory.operators.get(row.partner)].map((operator) => operator?.tadigCodes?.[0]);
    if (codes.every(Boolean) && row.last < 100_000)
      return [{ ...row, prefix: row.prefix + (row.flow === 'sent' ? codes : codes.toReversed()).join('') }];
    faults.at('sequences', row, 'prefix', 'This series needs a TADIG code of both operators, and ends at 99999');
    return [];
  };
  const fresh = rowsToTake(move, 'sequences')
    .flatMap(withCodes)
    .filter((row) => {
      const held = started.get(keyOf(row));
      if (row.last === (held ?? 0)) return false;
      if (held !== undefined)
        faults.at('sequences', row, 'last', `An earlier workbook gave ${held}. Withdraw that one first`);
      else if (inUse.has(keyOf(row)))
        faults.at('sequences', row, 'prefix', 'Files of this series are on record here already');
      return held === undefined;
    });
  for (const { line: _line, ...start } of fresh)
    await tx.db.insert(sequenceStarts).values({ ...start, moveInId: move.id });
  return fresh.length;
}

export async function bringCounters({ tx, rows, faults, made, notes }: Move): Promise<void> {
  const [row] = rows.start;
  for (const [column, kind] of [
    ['nextInvoice', 'INV'],
    ['nextCredit', 'CN'],
  ] as const) {
    const [, year, number] = /(?:-(\d{4})-)?(\d+)$/.exec(row?.[column] ?? '') ?? [];
    if (!number) continue;
    const series = `${kind}-${year ?? addMonths(row.firstMonth, 1).slice(0, 4)}`;
    const last = Number(number) - 1;
    const [held] = await tx.db.select().from(invoiceCounters).where(eq(invoiceCounters.series, series)).for('update');
    if (last === (held?.issuedBefore ?? 0)) continue;
    if (held) {
      faults.at('start', row, column, `The series ${series} has reached number ${held.last} here already`);
      continue;
    }
    await tx.db.insert(invoiceCounters).values({ series, last, issuedBefore: last });
    made.counters.push(series);
    notes.push(`The series ${series} goes on with ${series}-${String(last + 1).padStart(5, '0')}.`);
  }
}
