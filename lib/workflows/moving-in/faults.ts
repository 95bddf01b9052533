import { Refusal } from '@/lib/core/errors/refusal';
import { counted } from '@/lib/core/text/wording';
import { SHEET_KEYS, SHEETS, type ColumnKey, type Sheet, type SheetKey } from './sheets';

/** A workbook with everything that is wrong with it. */
export class WorkbookFaults extends Refusal {
  constructor(readonly faults: string[]) {
    super(`The workbook has ${counted(faults.length, 'fault')}, and nothing of it was taken.`);
  }
}

interface Fault {
  sheet: string;
  line: number;
  column?: number;
  heading?: string;
  message: string;
}

const lettersOf = (column: number): string =>
  (column >= 26 ? lettersOf(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));

function describeFault({ sheet, line, column, heading, message }: Fault): string {
  const cell = column === undefined ? heading : `column ${lettersOf(column)}${heading ? ` (${heading})` : ''}`;
  return `${[sheet, line > 0 && `row ${line}`, cell].filter(Boolean).join(', ')}: ${message.replace(/\.$/, '')}.`;
}

/** Gathers faults, so that a person can mend them all in one go. */
export class FaultList {
  private readonly found: Fault[] = [];
  /** Where each column stands in this workbook, by sheet. */
  readonly places = new Map<SheetKey, Map<string, number>>();

  add(fault: Fault): void {
    this.found.push(fault);
  }

  at<Key extends SheetKey>(sheet: Key, { line }: { line: number }, key: ColumnKey<Key>, message: string): void {
    const { name, columns }: Sheet = SHEETS[sheet];
    this.add({ sheet: name, line, column: this.places.get(sheet)?.get(key), heading: columns[key].heading, message });
  }

  refuseIfAny(): void {
    if (this.found.length === 0) return;
    const order: string[] = SHEET_KEYS.map((key) => SHEETS[key].name);
    const sorted = this.found.toSorted(
      (a, b) => order.indexOf(a.sheet) - order.indexOf(b.sheet) || a.line - b.line || (a.column ?? 0) - (b.column ?? 0),
    );
    throw new WorkbookFaults([...new Set(sorted.map(describeFault))]);
  }
}
