import type { ClearingFile } from '@/db/schema/clearing';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { add, isZero, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import type { Period } from '@/lib/core/time/calendar';
import type { Repricing } from './reprice-file';

/** What one adjustment holds. */
export interface DifferenceLine {
  partner: string;
  direction: Direction;
  period: Period;
  currency: string;
  sessions: number;
  charge: Decimal;
  tax: Decimal;
}

export interface FileDifference {
  file: ClearingFile;
  repricing: Repricing;
  posted?: { charge: Decimal; tax: Decimal };
}

/** What is not yet posted, by partner, month, direction and currency. */
export function differenceLines(differences: FileDifference[]): DifferenceLine[] {
  const lines = new Map<string, DifferenceLine>();
  for (const { file, repricing, posted } of differences) {
    const { partner, direction } = file;
    const [period, currency, places] = [file.period!, file.currency!, file.decimalPlaces!];
    const key = [partner, period, direction, currency].join(' ');
    const line = lines.get(key) ?? { partner, direction, period, currency, sessions: 0, charge: '0', tax: '0' };
    const [charge, tax] = (['charge', 'tax'] as const).map((part) =>
      subtract(fromMicros(repricing[part], places), posted?.[part] ?? '0'),
    );
    if (isZero(charge) && isZero(tax)) continue;
    lines.set(key, {
      ...line,
      sessions: line.sessions + repricing.sessions,
      charge: round(add(line.charge, charge), places),
      tax: round(add(line.tax, tax), places),
    });
  }
  return [...lines.keys()]
    .sort()
    .map((key) => lines.get(key)!)
    .filter(({ charge, tax }) => !isZero(charge) || !isZero(tax));
}
