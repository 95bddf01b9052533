import { Refusal } from '@/lib/core/errors/refusal';
import type { Reading } from '@/lib/core/io/reading';
import type { Row } from '@/lib/core/io/table/grid';
import { headingsOf, isRemarkHeading, type Table } from '@/lib/core/io/table/layout';
import { datedRows, otherColumns, valuesIn, type OtherColumn } from '@/lib/core/io/table/other-columns';
import { askAbout } from '@/lib/core/io/table/preview';
import { quote } from '@/lib/core/io/text';
import * as words from './bank-words';
import type { StatementKey } from './statement-layout';

/** What the columns beside the mapped ones add to a statement. */
export interface Examined {
  /** Every column with the payment's text, in the order in which they are joined. */
  texts: number[];
  states: number[];
  /** Columns of fees, which the amounts may or may not include. */
  fees: number[];
  net?: number;
  /** True where the bank writes what goes out with a minus, in its column for that. */
  debitsAreNegative: boolean;
  /** True where only what comes in has a mark, as on a card's statement. */
  debitsAreUnmarked: boolean;
}

type Statement = Table<StatementKey>;

export const isNegative = (written: string): boolean => /^[^\d]*[-−–(]|[-−]\s*$/.test(written) && /[1-9]/.test(written);
const isFigure = (written: string): boolean => /\d/.test(written) && !/\p{L}{4}/u.test(written);
const hasFigures = ({ values }: OtherColumn): boolean => values.some((value) => isFigure(value) && /[1-9]/.test(value));

export function isMostlyNegative(rows: Row[], column: number | undefined): boolean {
  const figures = rows.map(({ cells }) => cells[column ?? -1] ?? '').filter((cell) => /[1-9]/.test(cell));
  return figures.filter(isNegative).length * 2 > figures.length;
}

/** Uses, or asks about, each column that may change what an amount means. It adds those that it uses to the table. */
export async function examineStatement(table: Statement, reading: Reading): Promise<Examined & { rows: Row[] }> {
  const { columns } = table;
  const rows = await datedRows(table, columns.date!, reading);
  const others = (): OtherColumn[] => otherColumns(table, rows);
  refuseScaled(table, others());
  findCurrency(table, others());
  const states = findStates(table, rows, others());
  const rest = (): OtherColumn[] => others().filter(({ column }) => !states.includes(column));
  if (columns.amount !== undefined && columns.side === undefined) findSide(table, rows, rest(), reading);
  const fees = rest().filter((other) => words.FEE_HEADING.test(other.key) && hasFigures(other));
  return {
    rows,
    states,
    texts: findTexts(table, rest(), reading),
    fees: fees.map(({ column }) => column),
    net: rest().find(({ key }) => words.NET_HEADING.test(key))?.column,
    debitsAreNegative: isMostlyNegative(rows, columns.debit),
    debitsAreUnmarked: columns.side !== undefined && marksOnlyCredits(table, rows, columns.side),
  };
}

function refuseScaled(table: Statement, others: OtherColumn[]): void {
  const { amount, credit, debit } = table.columns;
  const scaled = [amount, credit, debit]
    .map((column) => table.header.cells[column ?? -1] ?? '')
    .find((heading) => words.SCALED_AMOUNT.test(heading.replaceAll('_', ' ')));
  if (scaled) throw new Refusal(`The column ${quote(scaled)} is not in whole units of money. Export it in those.`);
  const scale = others.find(({ key, values }) => words.SCALE_HEADING.test(key) && values.some((each) => each !== '1'));
  if (scale) throw askAbout(table, scale.column, 'may multiply the amounts, which is not done for a statement');
}

/** Only the column next to the amount, or the only one: another may be that of a foreign payment. */
function findCurrency({ columns }: Statement, others: OtherColumn[]): void {
  if (columns.currency !== undefined) return;
  const codes = Intl.supportedValuesOf('currency');
  const found = others.filter(
    ({ key, values }) =>
      values.length > 0 &&
      values.every((value) => codes.includes(value)) &&
      !/orig|foreign|fremd|instruct|local/.test(key),
  );
  const beside = found.find(({ column }) => Math.abs(column - (columns.amount ?? columns.credit!)) === 1);
  const chosen = found.length === 1 ? found[0] : beside;
  if (chosen) columns.currency = chosen.column;
}

function findStates(table: Statement, rows: Row[], others: OtherColumn[]): number[] {
  const { status } = table.columns;
  const isKnown = (value: string): boolean => words.isBooked(value) || words.isNotBooked(value);
  const found = others.filter(
    ({ key, values }) =>
      words.STATE_HEADING.test(key) || (values.some(words.isNotBooked) && !words.TEXT_HEADING.test(key)),
  );
  const states = [...(status === undefined ? [] : [status]), ...found.map(({ column }) => column)];
  for (const column of states) {
    const values = valuesIn(rows, column);
    const unknown = values.find((value) => !isKnown(value));
    const varies = values.length > 1 || rows.some(({ cells }) => !cells[column]);
    const isChosen = column === status && table.chosen?.includes('status');
    if (unknown && varies && !isChosen && !values.every(isFigureOfSomeLength))
      throw askAbout(table, column, `may say that an entry is not booked: it holds ${quote(unknown)}`);
  }
  return states;
}

/** A date or a statement's number, under a heading such as "Booked on". */
const isFigureOfSomeLength = (value: string): boolean => value.length > 1 && isFigure(value);

function findSide(table: Statement, rows: Row[], others: OtherColumn[], reading: Reading): void {
  const { columns } = table;
  const amountOf = ({ cells }: Row): string => cells[columns.amount!] ?? '';
  const isSigned = rows.some((row) => isNegative(amountOf(row)) || /^\+|[DC]R$/i.test(amountOf(row)));
  const candidates = others.filter(({ values }) => values.length > 0);
  const marks = candidates.find(
    ({ values }) => values.every(words.sideOf) && values.some((value) => words.sideOf(value) === 'debit'),
  );
  if (marks && isSigned) {
    const isDebit = (row: Row): boolean => words.sideOf(row.cells[marks.column] ?? '') === 'debit';
    if (rows.some((row) => isDebit(row) && /[1-9]/.test(amountOf(row)) && !isNegative(amountOf(row))))
      throw askAbout(table, marks.column, 'marks an entry as a debit whose amount has no minus, though others have');
  } else if (marks) {
    // One letter in every row may be any code.
    if (
      marks.values.length === 1 &&
      marks.values[0].length === 1 &&
      !/type$/.test(marks.key) &&
      !words.SIGN_HEADING.test(marks.key)
    )
      throw askAbout(table, marks.column, 'may mark every entry as a debit');
    columns.side = marks.column;
    reading.notes.add(`The column ${quote(headingsOf(table.header)[marks.column])} tells debits from credits`);
  } else {
    const doubtful = candidates.find(
      (other) => marksOnlyCredits(table, rows, other.column) || (!isSigned && mayHoldSign(other)),
    );
    if (doubtful) throw askAbout(table, doubtful.column, 'may tell debits from credits, since no amount has a sign');
  }
}

function marksOnlyCredits({ columns }: Statement, rows: Row[], column: number): boolean {
  const marks = rows.map(({ cells }) => cells[column] ?? '');
  const isUnsigned = !rows.some(({ cells }) => isNegative(cells[columns.amount!] ?? ''));
  return (
    isUnsigned &&
    marks.includes('') &&
    marks.some(Boolean) &&
    marks.every((mark) => !mark || words.sideOf(mark) === 'credit')
  );
}

function mayHoldSign({ key, values }: OtherColumn): boolean {
  if (values.every((value) => words.sideOf(value) === 'credit')) return false;
  const mentionsDebit = values.some((value) =>
    value.split(/[\s_]+/).some((word) => word.length > 1 && words.sideOf(word) === 'debit'),
  );
  const isCode = values.length === 2 && values.every((value) => /^(?:\P{N}{1,3}|-?[01])$/u.test(value));
  return (
    (isCode && !values.every((value) => Intl.supportedValuesOf('currency').includes(value))) ||
    (words.SIGN_HEADING.test(key) && values.length <= 4 && !values.some(isFigureOfSomeLength)) ||
    (mentionsDebit && values.length <= 12 && !words.TEXT_HEADING.test(key))
  );
}

function findTexts(table: Statement, others: OtherColumn[], reading: Reading): number[] {
  const mapped = [table.columns.reference, table.columns.description].filter((column) => column !== undefined);
  // Beside a column for the reference, remarks are what people add, and must not make an entry look new.
  const isRemark = (key: string): boolean => table.columns.reference !== undefined && isRemarkHeading(key);
  const isText = ({ key }: OtherColumn): boolean =>
    words.TEXT_HEADING.test(key) && !words.OTHER_REFERENCE.test(key) && !isRemark(key);
  const texts = [...mapped, ...others.filter(isText).map(({ column }) => column)];
  // Some banks head only the first of a run of such columns.
  for (const { column, key } of others) if (key === '' && texts.includes(column - 1)) texts.push(column);
  if (texts.length > 0) return texts;
  const wordy = others.filter(({ values }) => values.some((value) => value.length > 5 && /\p{L}{2}/u.test(value)));
  const names = wordy.map(({ column }) => quote(headingsOf(table.header)[column])).join(', ');
  reading.notes.add(
    names ? `No heading says where the payment's text is, so it was taken from ${names}` : 'No column holds a text',
  );
  return wordy.map(({ column }) => column);
}
