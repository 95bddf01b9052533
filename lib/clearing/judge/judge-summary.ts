import { and, eq } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { abs, compare, divide, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { updateFile } from '@/lib/clearing/files/files';
import type { ChargeSummary, FileError } from '@/lib/clearing/files/documents';
import { owedChargeLines } from './owed-charge-lines';

/** The standard asks for a field number and assigns none. Ours is the field's place in the schema's X4, from 1. */
const X4_FIELDS = `FileName SendingWRICode ReceivingWRICode SendingWRXWRICode ReceivingWRXWRICode VisitedNSPID HomeNSPID
  NAPID IOTCurrency FileCurrency ExchangeRate ExchangeRateDate DecimalPlaces FileCreationTimestamp SettlementDate
  EarliestSessionTimestamp LatestSessionTimestamp GMTTimeZoneOffset TaxID TaxRate TaxRateType TaxType FileType
  IsNotification Release Version ChargeType UsageUnitIndicator ChargeableUsage ChargedUsage Charge TaxValue
  TotalRecordsTransmitted TotalCharges TotalTaxes`.split(/\s+/);

const LINE_FIELDS = { chargeableUsage: 'ChargeableUsage', chargedUsage: 'ChargedUsage', charge: 'Charge' } as const;

/** Brings the draft answer to a received X4 up to date with the daily files. The transaction holds the partner's lock. */
export async function judgeX4(tx: Tx, file: ClearingFile): Promise<ClearingFile> {
  if (file.kind !== 'X4' || file.answerState !== 'draft') return file;
  const isChecked = file.status === 'taken' && !file.isTest && file.replacedBy === null;
  const errors = isChecked ? await compareWithDailyFiles(tx, file) : file.fileErrors;
  const fileErrors = errors.map((error) => ({
    ...error,
    fieldNumber: X4_FIELDS.indexOf(error.field ?? '') + 1 || undefined,
  }));
  return updateFile(tx, file.id, { fileErrors });
}

async function compareWithDailyFiles(db: Db, x4: ClearingFile): Promise<FileError[]> {
  const daily = await db
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.kind, 'X5'),
        eq(clearingFiles.flow, 'received'),
        eq(clearingFiles.partner, x4.partner),
        eq(clearingFiles.period, x4.period ?? ''),
        eq(clearingFiles.currency, x4.currency ?? ''),
      ),
    );
  const places = x4.decimalPlaces ?? 2;
  const errors: FileError[] = [];
  const check = (field: string, where: string, stated: Decimal, accepted: Decimal, slack: Decimal = '0'): void => {
    if (compare(abs(subtract(stated, accepted)), slack) <= 0) return;
    const shown = (value: Decimal): string => (/Charges?$|Taxes$/.test(field) ? round(value, places) : value);
    const detail = `${field}${where} is ${shown(stated)}, but the accepted sessions of the daily files come to ${shown(accepted)}.`;
    errors.push({ code: 'INVALID_FIELD', field, detail });
  };
  check('TotalRecordsTransmitted', '', String(x4.sessions), sum(daily.map((file) => String(file.owedSessions))));
  check('TotalCharges', '', x4.charges, sum(daily.map((file) => file.owedCharges)));
  check('TotalTaxes', '', x4.taxes, sum(daily.map((file) => file.owedTaxes)));

  // Two systems may split a settled amount over its lines differently, by a unit of the last place.
  const settled = daily.flatMap((file) => file.byCode).filter((group) => group.outcome === 'settled');
  const slack = divide(sum(settled.map((group) => String(group.sessions))), String(10 ** places), places);
  const accepted = await owedChargeLines(
    db,
    daily.map((file) => file.id),
  );
  const nameOf = (line: ChargeSummary): string => [line.chargeType, line.unit].filter(Boolean).join(' ');
  for (const name of new Set([...x4.chargeLines, ...accepted].map(nameOf))) {
    for (const key of ['chargeableUsage', 'chargedUsage', 'charge'] as const) {
      const total = (lines: ChargeSummary[]): Decimal =>
        sum(lines.filter((line) => nameOf(line) === name).map((line) => line[key]));
      check(LINE_FIELDS[key], ` of ${name}`, total(x4.chargeLines), total(accepted), key === 'charge' ? slack : '0');
    }
  }
  return errors;
}
