import Big from 'big.js';
import { Refusal } from '@/lib/core/errors/refusal';
import { DAY_SECONDS, isoTime } from '@/lib/core/time/calendar';
import { LIMITS } from '../limits';
import { startReading } from '../reading';
import { limitBytes, smallSource, type Source } from '../source';
import { detach, quote } from '../text';
import { attribute, findAll, readXmlRecords, textAt, type XmlElement } from '../xml';
import { HEAD_ROWS, type Grid, type Row } from './grid';

// Read through our own XML layer, because that streams within the limits and gives a number's digits, not a float.

interface Workbook {
  strings: string[];
  dateStyles: Set<number>;
  from1904: boolean;
}

const DAYS_TO_1970 = 25_569;
const DAYS_TO_1904 = 1462;
const MAX_SHEETS = 100;
const CHARACTERS_PER_ITEM = 32;
const isBuiltInDate = (id: number): boolean =>
  (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 31) || id === 36 || (id >= 50 && id <= 58);

/** A spreadsheet's count of days as "2026-10-29T03:51:16", or as a date alone; undefined before 1970 or after 2099. */
export function timeOfSerial(serial: number): string | undefined {
  if (!(serial >= DAYS_TO_1970 && serial < 73_051)) return undefined;
  return isoTime(Math.round((serial - DAYS_TO_1970) * DAY_SECONDS)).slice(0, -1);
}

/** The visible sheets that hold anything, in their order. */
export async function xlsxGrids(parts: Source[]): Promise<Grid[]> {
  const part = (name: string): Source | undefined =>
    parts.find((each) => each.name.toLowerCase() === name.toLowerCase());
  const topElements = (name: string): Promise<XmlElement[]> => readTopElements(part(name));
  const book = await topElements('xl/workbook.xml');
  const links = await topElements('xl/_rels/workbook.xml.rels');
  const settings = book.find((element) => element.key === 'workbookpr');
  const workbook: Workbook = {
    strings: await readStrings(part('xl/sharedStrings.xml')),
    dateStyles: findDateStyles(await topElements('xl/styles.xml')),
    from1904: /^(1|true)$/.test(attribute(settings, 'date1904') ?? ''),
  };
  const grids: Grid[] = [];
  let held = 0;
  for (const sheet of childrenOf(book, 'sheets').slice(0, MAX_SHEETS)) {
    if (/hidden/i.test(attribute(sheet, 'state') ?? '')) continue;
    const link = links.find((each) => attribute(each, 'id') === attribute(sheet, 'id'));
    const target = attribute(link, 'target') ?? '';
    const source = part(target.startsWith('/') ? target.slice(1) : `xl/${target}`);
    if (!source) throw new Refusal('The workbook is damaged: one of its sheets is missing. Save it again.');
    const rows = (): AsyncGenerator<Row[]> => readSheet(source, workbook);
    const head: Row[] = [];
    for await (const batch of rows()) {
      for (const row of batch.slice(0, HEAD_ROWS - head.length)) {
        held += row.cells.reduce((items, cell) => items + 1 + Math.floor(cell.length / CHARACTERS_PER_ITEM), 0);
        if (held > LIMITS.spreadsheetItems) throw tooMuch('the first rows of its sheets hold');
        head.push(row);
      }
      if (head.length === HEAD_ROWS) break;
    }
    if (head.length > 0) grids.push({ sheet: attribute(sheet, 'name') ?? '', head, rows });
  }
  return grids;
}

function tooMuch(what: string): Refusal {
  return new Refusal(
    `The workbook is too large: ${what} more than the limit of ${LIMITS.spreadsheetItems} items. Save the table as CSV.`,
  );
}

async function readTopElements(source: Source | undefined): Promise<XmlElement[]> {
  if (!source) return [];
  const sizeOf = ({ children }: XmlElement): number => children.reduce((size, child) => size + sizeOf(child), 1);
  const all: XmlElement[] = [];
  let held = 0;
  for await (const elements of readXmlRecords(smallSource(source), startReading(), (_, depth) => depth === 0)) {
    for (const element of elements) {
      if ((held += sizeOf(element)) > LIMITS.spreadsheetItems) throw tooMuch(`${quote(source.name)} holds`);
      all.push(element);
    }
  }
  return all;
}

function childrenOf(elements: XmlElement[], key: string): XmlElement[] {
  return elements.find((element) => element.key === key)?.children ?? [];
}

function richText(element: XmlElement): string {
  const runs = [...findAll(element, 't'), ...findAll(element, 'r', 't')];
  return runs.map((run) => run.text.replaceAll('_x000D_', '')).join('');
}

async function readStrings(source: Source | undefined): Promise<string[]> {
  if (!source) return [];
  const bounded = { ...source, open: () => limitBytes(source.open(), LIMITS.spreadsheetTextBytes) };
  const strings: string[] = [];
  for await (const items of readXmlRecords(bounded, startReading(), (_, depth) => depth === 0)) {
    for (const item of items) strings.push(detach(richText(item)));
  }
  return strings;
}

function findDateStyles(styles: XmlElement[]): Set<number> {
  const codes = new Map(
    childrenOf(styles, 'numfmts').map((each) => [attribute(each, 'numfmtid'), attribute(each, 'formatcode')]),
  );
  const isDate = (id: string | undefined): boolean => {
    const code = codes.get(id)?.slice(0, 255);
    return code === undefined ? isBuiltInDate(Number(id)) : /[dy]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ''));
  };
  return new Set(
    childrenOf(styles, 'cellxfs').flatMap((style, index) => (isDate(attribute(style, 'numfmtid')) ? index : [])),
  );
}

async function* readSheet(source: Source, workbook: Workbook): AsyncGenerator<Row[]> {
  const isContainer = (key: string, depth: number): boolean => depth === 0 || key === 'sheetdata';
  let line = 0;
  for await (const elements of readXmlRecords(source, startReading(), isContainer)) {
    const rows = elements
      .filter((element) => element.key === 'row')
      .map((element) => readRow(element, (line = Number(element.attributes.r) || line + 1), workbook))
      .filter((row) => row.cells.length > 0);
    if (rows.length > 0) yield rows;
  }
}

function readRow(element: XmlElement, line: number, workbook: Workbook): Row {
  const cells: string[] = [];
  const numbers = new Set<number>();
  let column = -1;
  for (const cell of findAll(element, 'c')) {
    const { r: place, t: type = 'n', s: style = '0' } = cell.attributes;
    const letters = /^[A-Z]{1,3}/.exec(place ?? '')?.[0];
    column = letters
      ? [...letters].reduce((index, letter) => index * 26 + letter.charCodeAt(0) - 64, 0) - 1
      : column + 1;
    let text: string | undefined = textAt(cell, 'v') ?? '';
    if (type === 'inlineStr') text = findAll(cell, 'is').map(richText).join('');
    else if (!text) text = findAll(cell, 'f').length > 0 && type !== 'str' ? '#FORMULA' : '';
    else if (type === 's') text = workbook.strings[Number(text)];
    else if (type === 'n') {
      const serial = Number(text) + (workbook.from1904 ? DAYS_TO_1904 : 0);
      const time = workbook.dateStyles.has(Number(style)) ? timeOfSerial(serial) : undefined;
      if (!time) numbers.add(column);
      text = time ?? shownDigits(text);
    }
    if (text === undefined) throw new Refusal(`The workbook is damaged at cell ${quote(place ?? '')}. Save it again.`);
    if (!text.trim()) continue;
    if (column >= LIMITS.columns)
      throw new Refusal(`Line ${line} has more than the limit of ${LIMITS.columns} columns.`);
    while (cells.length < column) cells.push('');
    cells[column] = text.trim();
  }
  return { line, cells, numbers };
}

/** A spreadsheet keeps 15 digits; what it stores beyond them is noise. A longer number has lost its end. */
function shownDigits(stored: string): string | undefined {
  if (/^\d{1,15}$/.test(stored)) return stored;
  if (stored.length > 60 || !/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i.test(stored)) return undefined;
  const number = Big(stored).prec(15);
  return number.abs().gte('1e15') ? number.toExponential().toUpperCase() : number.toFixed();
}
