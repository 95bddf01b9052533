import { Question, type Reading } from '@/lib/core/io/reading';
import type { Row } from '@/lib/core/io/table/grid';
import { headingsOf, type Table } from '@/lib/core/io/table/layout';
import { askAbout } from '@/lib/core/io/table/preview';
import { readWholeTable, type Values } from '@/lib/core/io/table/read-table';
import { nameKey, printable, quote } from '@/lib/core/io/text';
import { add, compare, isZero, type Decimal } from '@/lib/core/money/decimal';
import { BALANCE_LINE, isNotBooked, sideOf } from './bank-words';
import { examineStatement, isMostlyNegative, type Examined } from './examine-statement';
import { groupByAccount, joinTexts, signed } from './group-entries';
import { checkSteps, followsButForSigns, type Step } from './running-balance';
import type { Statement, StatementEntry } from './statement';
import type { StatementKey as Key } from './statement-layout';

interface Line {
  line: number;
  account: string;
  entry: StatementEntry;
  /** By column: what each fee would add to the balance. */
  fees: Map<number, Decimal>;
  balance?: Decimal;
  net?: Decimal;
}

/** A text that fills a column of one of these widths runs on in the next, even within a word. */
const FIXED_WIDTHS = [27, 32, 35, 140];

export async function readStatementTable(table: Table<Key>, reading: Reading): Promise<Statement[]> {
  const { rows, ...examined } = await examineStatement(table, reading);
  const fallback = currencyInHeadings(table) ?? reading.options.currency;
  const feeColumns = table.columns.fee === undefined ? examined.fees : [table.columns.fee];
  const negativeFees = feeColumns.filter((column) => isMostlyNegative(rows, column));
  let last: StatementEntry | undefined;

  const readLine = (row: Values<Key>): Line | undefined => {
    last = undefined;
    const skip = (note: string): undefined => void reading.notes.add(note, row.line);
    const reference = textOf(row.cells, examined.texts);
    if ([table.columns.date!, ...examined.states].some((column) => isNotBooked(row.cells[column] ?? '')))
      return skip('Left out entries that are not booked');
    if (BALANCE_LINE.test(nameKey(reference))) return skip('Left out lines that give a balance');
    const date = row.day('date') ?? row.missing('date');
    const amount = readAmount(row, table, examined);
    const currency = readCurrency(row, fallback);
    const details = { counterparty: row.text('counterparty'), bankReference: row.text('bankReference') };
    const feeIn = (column: number): Decimal => {
      const fee = row.decimalAt(column) ?? '0';
      return negativeFees.includes(column) ? fee : turned(fee);
    };
    return {
      line: row.line,
      account: row.text('account') ?? '',
      entry: (last = { date, amount, currency, reference, ...details }),
      fees: new Map(feeColumns.map((column) => [column, feeIn(column)])),
      balance: row.decimalIfClear(table.columns.balance),
      net: row.decimalIfClear(examined.net),
    };
  };
  const continueLast = ({ cells }: Row): boolean => {
    const { counterparty } = table.columns;
    const isText = cells.every((cell, column) => !cell || examined.texts.includes(column) || column === counterparty);
    if (!last || !isText) return false;
    last.reference = joinTexts([last.reference, textOf(cells, examined.texts)]);
    return true;
  };

  const lines = await readWholeTable(table, reading, readLine, continueLast);
  const fees = table.columns.fee === undefined ? feesBesides(table, lines, feeColumns, reading) : feeColumns;
  checkBalances(table, stepsOf(lines, fees), reading);
  return groupByAccount(
    'CSV',
    lines.map((line) => ({ ...line, entries: [line.entry, ...feeEntries(line, fees)] })),
  );
}

function currencyInHeadings({ header, columns }: Table<Key>): string | undefined {
  const heading = header.cells[columns.amount ?? columns.credit!];
  const named = /\b[A-Z]{3}\b/.exec(heading)?.[0] ?? { '€': 'EUR', '£': 'GBP' }[/[€£]/.exec(heading)?.[0] ?? ''];
  return Intl.supportedValuesOf('currency').find((code) => code === named);
}

function readCurrency(row: Values<Key>, fallback: string | undefined): string {
  const currency = row.text('currency')?.toUpperCase() ?? fallback;
  if (!currency) {
    throw new Question(`Line ${row.line}: the statement names no currency. Give the account's.`, {
      option: 'currency',
    });
  }
  return /^[A-Z]{3}$/.test(currency) ? currency : row.refuse('currency', 'is not a currency code such as EUR');
}

function textOf(cells: string[], columns: number[]): string {
  const parts: string[] = [];
  for (const [place, column] of columns.entries()) {
    const text = printable((cells[column] ?? '').slice(0, 2000).replace(/^(?:NULL|\\N)$|^="(.*)"$/, '$1'));
    const runsOn = columns[place - 1] === column - 1 && FIXED_WIDTHS.includes(cells[column - 1]?.length);
    parts.push(runsOn ? parts.pop() + text : text);
  }
  return joinTexts(parts);
}

const unsigned = (amount: Decimal): Decimal => amount.replace('-', '');
const turned = (amount: Decimal): Decimal => signed(unsigned(amount), !amount.startsWith('-'));

function readAmount(row: Values<Key>, table: Table<Key>, { debitsAreNegative, debitsAreUnmarked }: Examined): Decimal {
  const amount = row.decimal('amount');
  if (amount !== undefined) {
    const mark = row.text('side');
    const side = mark && (sideOf(mark) ?? row.refuse('side', 'is neither a debit (D) nor a credit (C)'));
    if (side === 'credit' && amount.startsWith('-')) row.refuse('amount', 'is negative, but marked as a credit');
    const isDebit = side ? side === 'debit' : debitsAreUnmarked || sideOf(row.text('type') ?? '') === 'debit';
    return isDebit ? signed(unsigned(amount), true) : amount;
  }
  const [credit, debit] = [row.decimal('credit'), row.decimal('debit')];
  if (!debit || isZero(debit))
    return credit ?? debit ?? row.missing(table.columns.amount === undefined ? 'credit' : 'amount');
  if (credit && !isZero(credit)) row.refuse('debit', 'stands beside a credit in the same row. Give each its own row');
  // One with the other sign than the rest has come back.
  return debitsAreNegative ? debit : turned(debit);
}

const changeOf = ({ entry, fees }: Line, columns: number[]): Decimal =>
  add(entry.amount, ...columns.map((column) => fees.get(column)!));

function stepsOf(lines: Line[], fees: number[]): Step[] {
  return lines.map((line) => ({
    ...line,
    book: `${line.account} ${line.entry.currency}`,
    change: changeOf(line, fees),
  }));
}

/** A gap in an export is only noted. A balance that would follow from other signs is asked about. */
function checkBalances(table: Table<Key>, steps: Step[], reading: Reading): void {
  const { wrong } = checkSteps(steps);
  if (wrong.length > 0 && followsButForSigns(steps))
    throw askAbout(table, table.columns.balance!, `moves the other way than the amount on line ${wrong[0]}`);
  for (const line of wrong)
    reading.notes.add('The balance does not follow from the amount. Check that the amounts are read rightly', line);
}

/** The fees that were taken besides the amounts. The net amount or the balance must show it, or a person say so. */
function feesBesides(table: Table<Key>, lines: Line[], columns: number[], reading: Reading): number[] {
  const charged = lines.filter(({ fees }) => [...fees.values()].some((fee) => !isZero(fee)));
  if (charged.length === 0) return [];
  const name = quote(headingsOf(table.header)[columns[0]]);
  const isShown = (fees: number[]): boolean => {
    if (charged.every((line) => line.net !== undefined && compare(line.net, changeOf(line, fees)) === 0)) return true;
    const { checked, wrong } = checkSteps(stepsOf(lines, fees));
    return wrong.length === 0 && charged.some(({ line }) => checked.includes(line));
  };
  const [isBesides, isIncluded] = [isShown(columns), isShown([])];
  if (isBesides === isIncluded)
    throw askAbout(table, columns[0], 'holds fees, and nothing shows whether the amounts include them');
  if (isBesides && columns.length === 1) table.columns.fee = columns[0];
  reading.notes.add(
    isBesides ? `Each fee in ${name} is an entry of its own` : `The amounts include the fees in ${name}`,
  );
  return isBesides ? columns : [];
}

/** Apart from the payment, so that the payment still equals its invoice. Without its text, so that it pays none. */
function feeEntries({ entry, fees }: Line, columns: number[]): StatementEntry[] {
  const { date, currency, bankReference } = entry;
  return columns
    .map((column) => ({ date, amount: fees.get(column)!, currency, reference: 'Fee', bankReference }))
    .filter(({ amount }) => !isZero(amount));
}
