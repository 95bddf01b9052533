import { Refusal } from '@/lib/core/errors/refusal';
import type { Decimal } from '@/lib/core/money/decimal';
import { dayOfEpoch, type Day, type Epoch } from '@/lib/core/time/calendar';
import { LIMITS } from '../limits';
import { dateOrderOf, LATEST_TIME, parseTime, type DateOrder, type WrittenTime } from '../parse-time';
import { Question, type Reading } from '../reading';
import { quote } from '../text';
import { zoneClock, zoneMeanings, type ZoneClock } from '../zones';
import type { Row } from './grid';
import { decimalMarkOf, isShortened, parseNumber, type DecimalMark } from './parse-number';
import { timeOfSerial } from './xlsx';

/** A cell, with what a message needs to point at it. */
export interface Cell {
  text: string;
  heading: string;
  line: number;
  isNumber?: boolean;
}

export function cellOf(row: Row, column: number, heading: string): Cell {
  return { text: row.cells[column] ?? '', heading, line: row.line, isNumber: row.numbers?.has(column) };
}

export function refuseCell(cell: Cell, cause: string): Refusal {
  return new Refusal(describe(cell, cause));
}

function describe({ line, heading, text }: Cell, cause: string): string {
  return `Line ${line}, column ${quote(heading)}: ${quote(text)} ${cause}.`;
}

export function refuseShortened(cell: Cell): void {
  if (!isShortened(cell.text)) return;
  throw refuseCell(
    cell,
    'was shortened by a spreadsheet and has lost digits. Export it again, with that column as text',
  );
}

/** How one file writes its numbers and dates. It is learned from the values that can be read only one way. */
export class Spellings {
  private readonly marks = new Set<DecimalMark | 'either'>();
  private readonly orders = new Set<DateOrder | 'either'>();
  private readonly zone: ZoneClock | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly delimiter?: string,
  ) {
    this.zone = reading.options.zone ? zoneClock(reading.options.zone) : undefined;
  }

  observeNumber(row: Row, column: number): void {
    const mark = row.numbers?.has(column) ? undefined : decimalMarkOf(row.cells[column] ?? '');
    if (mark) this.marks.add(mark);
  }

  observeDate(text: string): void {
    const order = dateOrderOf(text);
    if (order) this.orders.add(order);
  }

  /** True while a value has been seen that the rest of the file may yet explain. */
  get isUnsettled(): boolean {
    const { decimalMark, dateOrder } = this.reading.options;
    return (this.marks.has('either') && !decimalMark) || (this.orders.has('either') && !dateOrder);
  }

  decimal(cell: Cell): Decimal {
    const mark = cell.isNumber ? 'point' : this.markFor(cell);
    const number = parseNumber(cell.text, mark);
    if (number !== undefined) return number;
    refuseShortened(cell);
    const other = parseNumber(cell.text, mark === 'point' ? 'comma' : 'point');
    throw refuseCell(cell, other ? `is not a number with the decimal ${mark} that this file uses` : 'is not a number');
  }

  count(cell: Cell): number {
    if (/^\d{1,15}$/.test(cell.text)) return Number(cell.text);
    // Bytes and seconds have no fractions, so in "1.234" the mark can only part the thousands.
    const grouped = !cell.isNumber && !this.mark && /^[1-9]\d{0,2}[.,](?!000)\d{3}$/.test(cell.text);
    const digits = grouped ? cell.text.replace(/\D/, '') : this.decimal(cell).replace(/\.0*$/, '');
    if (!/^\d+$/.test(digits)) throw refuseCell(cell, 'is not a whole number of zero or more');
    if (Number(digits) >= LIMITS.count) throw refuseCell(cell, 'is too large to be true');
    return Number(digits);
  }

  day(cell: Cell): Day {
    return dayOfEpoch(this.written(cell).local);
  }

  /** Two times for a local time in the hour that repeats in autumn. */
  times(cell: Cell): Epoch[] {
    if (/^\d{9,10}$/.test(cell.text) && Number(cell.text) <= LATEST_TIME) return [Number(cell.text)];
    const { local, zone, hasClock } = this.written(cell);
    const offset = zone ? zoneMeanings(zone).usual : undefined;
    if (offset !== undefined) return [local - offset];
    if (this.zone) return this.zone(local);
    if (zone) {
      throw new Question(describe(cell, `is unclear: ${zone} can mean more than one zone. Give the time zone`), {
        option: 'zone',
      });
    }
    if (hasClock && this.reading.canAsk) {
      throw new Question(describe(cell, 'names no time zone. Give the zone of these times, which may be GMT'), {
        option: 'zone',
      });
    }
    if (hasClock) this.reading.notes.add('Times that name no zone were read as GMT');
    return [local];
  }

  private get mark(): DecimalMark | undefined {
    return this.reading.options.decimalMark ?? theOnly(this.marks);
  }

  private markFor(cell: Cell): DecimalMark {
    const own = decimalMarkOf(cell.text);
    if (this.mark || own !== 'either') return this.mark ?? (own === 'comma' ? 'comma' : 'point');
    // Where commas part the columns and no number says otherwise, the decimal mark is the point.
    if (this.delimiter === ',' && !this.marks.has('comma') && cell.text.includes('.')) return 'point';
    const readings = `${parseNumber(cell.text, 'point')} or ${parseNumber(cell.text, 'comma')}`;
    const cause = `can be ${readings}, and the file does not settle it. Say whether its decimal mark is a point or a comma`;
    throw new Question(describe(cell, cause), { option: 'decimalMark' });
  }

  private written(cell: Cell): WrittenTime {
    const serial = /^\d{5}([.,]\d+)?$/.test(cell.text) && timeOfSerial(Number(cell.text.replace(',', '.')));
    if (serial) this.reading.notes.add(`Read the numbers in ${quote(cell.heading)} as a spreadsheet's dates`);
    const order = this.reading.options.dateOrder ?? theOnly(this.orders);
    const time = parseTime(serial || cell.text, order);
    if (time) return time;
    if (!order && dateOrderOf(cell.text) === 'either' && parseTime(cell.text, 'dmy')) {
      const cause =
        'can be read with the day or the month first, and the file does not settle it. Say which comes first';
      throw new Question(describe(cell, cause), { option: 'dateOrder' });
    }
    throw refuseCell(cell, 'is not a date from 1970 to 2099. Write it like 2026-10-29 or 2026-10-29 17:01:34');
  }
}

/** A file that shows both ways settles nothing. */
function theOnly<Way extends string>(seen: Set<Way | 'either'>): Way | undefined {
  const ways = [...seen].filter((way): way is Way => way !== 'either');
  return ways.length === 1 ? ways[0] : undefined;
}
