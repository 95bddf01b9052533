import { and, eq } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { JudgedField } from '@/lib/clearing/files/format';
import { formatOf } from '@/lib/clearing/formats';
import { abs, compare, divide, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { updateFile } from '@/lib/clearing/files/files';
import type { ChargeSummary, FileError } from '@/lib/clearing/files/documents';
import { owedChargeLines } from './owed-charge-lines';

/** Brings the draft answer to a received summary up to date with the daily files. The transaction holds the partner's lock. */
export async function judgeSummary(tx: Tx, file: ClearingFile): Promise<ClearingFile> {
  if (file.role !== 'summary' || file.answerState !== 'draft') return file;
  const isChecked = file.status === 'taken' && !file.isTest && file.replacedBy === null;
  const errors = isChecked ? await compareWithDailyFiles(tx, file) : file.fileErrors;
  const fileErrors = errors.map((error) => ({
    ...error,
    fieldNumber: formatOf(file).summaryFieldNumber?.(error.field ?? ''),
  }));
  return updateFile(tx, file.id, { fileErrors });
}

async function compareWithDailyFiles(db: Db, summary: ClearingFile): Promise<FileError[]> {
  const daily = await db
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.role, 'bill'),
        eq(clearingFiles.flow, 'received'),
        eq(clearingFiles.partner, summary.partner),
        eq(clearingFiles.period, summary.period ?? ''),
        eq(clearingFiles.currency, summary.currency ?? ''),
      ),
    );
  const places = summary.decimalPlaces ?? 2;
  const errors: FileError[] = [];
  const check = (key: JudgedField, where: string, stated: Decimal, accepted: Decimal, slack: Decimal = '0'): void => {
    if (compare(abs(subtract(stated, accepted)), slack) <= 0) return;
    const field = formatOf(summary).fieldNames[key];
    const shown = (value: Decimal): string =>
      ['charge', 'charges', 'taxes'].includes(key) ? round(value, places) : value;
    const detail = `${field}${where} is ${shown(stated)}, but the accepted sessions of the daily files come to ${shown(accepted)}.`;
    errors.push({ code: 'INVALID_FIELD', field, detail });
  };
  check('records', '', String(summary.sessions), sum(daily.map((file) => String(file.owedSessions))));
  check('charges', '', summary.charges, sum(daily.map((file) => file.owedCharges)));
  check('taxes', '', summary.taxes, sum(daily.map((file) => file.owedTaxes)));

  // Two systems may split a settled amount over its lines differently, by a unit of the last place.
  const settled = daily.flatMap((file) => file.byCode).filter((group) => group.outcome === 'settled');
  const slack = divide(sum(settled.map((group) => String(group.sessions))), String(10 ** places), places);
  const accepted = await owedChargeLines(
    db,
    daily.map((file) => file.id),
  );
  const nameOf = (line: ChargeSummary): string => [line.chargeType, line.unit].filter(Boolean).join(' ');
  for (const name of new Set([...summary.chargeLines, ...accepted].map(nameOf))) {
    for (const key of ['chargeableUsage', 'chargedUsage', 'charge'] as const) {
      const total = (lines: ChargeSummary[]): Decimal =>
        sum(lines.filter((line) => nameOf(line) === name).map((line) => line[key]));
      check(key, ` of ${name}`, total(summary.chargeLines), total(accepted), key === 'charge' ? slack : '0');
    }
  }
  return errors;
}
