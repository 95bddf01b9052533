import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { Refusal } from '@/lib/core/errors/refusal';
import { decodeText } from '../decode-text';
import { LIMITS } from '../limits';
import type { Reading } from '../reading';
import type { Source } from '../source';
import { countLines } from '../text';
import { HEAD_ROWS, type Grid, type Row } from './grid';

const DELIMITERS = ['\t', ';', '|', ','];

/** The file under each delimiter that occurs in it, the likeliest first. */
export function csvGrids(source: Source, headText: string): Grid[] {
  const found = DELIMITERS.filter((delimiter) => headText.includes(delimiter));
  return (found.length > 0 ? found : [','])
    .map((delimiter) => ({
      delimiter,
      head: headRows(headText, delimiter),
      rows: (reading: Reading) => readRows(source, delimiter, reading),
    }))
    .sort((a, b) => regularity(b) - regularity(a));
}

/** How many rows have the commonest width. A comma counts for less, as it is in numbers and prose too. */
function regularity({ head, delimiter }: Grid): number {
  const rowsByWidth = new Map<number, number>();
  for (const { cells } of head) {
    if (cells.length > 1) rowsByWidth.set(cells.length, (rowsByWidth.get(cells.length) ?? 0) + 1);
  }
  return Math.max(0, ...rowsByWidth.values()) * (delimiter === ',' ? 1 : 1.5);
}

function addRow(record: string[], rows: Row[], progress: { line: number }): void {
  const line = progress.line;
  const cells = record.map((cell) => cell.trim());
  progress.line += record.reduce((lines, cell) => lines + countLines(cell), 1);
  if (cells.some(Boolean)) rows.push({ line, cells });
}

function optionsFor(delimiter: string, rows: Row[], progress: { line: number }): Options {
  return {
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== '\t',
    max_record_size: LIMITS.lineCharacters,
    on_record(record: string[]) {
      addRow(record, rows, progress);
      return null;
    },
  };
}

function headRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    parseWhole(text, optionsFor(delimiter, rows, { line: 1 }));
  } catch (error) {
    // The head may end inside a quoted cell. A real fault is met again when the rows are read.
    if (!(error instanceof CsvError)) throw error;
  }
  return rows.slice(0, HEAD_ROWS);
}

async function* readRows(source: Source, delimiter: string, reading: Reading): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  const progress = { line: 1 };
  const parser = parse(optionsFor(delimiter, rows, progress));
  // The same error reaches the callbacks below.
  parser.on('error', () => {});
  const send = (text?: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(explain(error, progress.line)) : resolve());
      if (text === undefined) parser.end(done);
      else parser.write(text, done);
    });
  let lineLength = 0;
  // Until the first quote, a line is a row, and splitting it is several times quicker than parsing it.
  let unfinished: string | undefined = '';
  for await (const text of decodeText(source, reading)) {
    // The parser's own limit does not count delimiters.
    lineLength = text.includes('\n') ? 0 : lineLength + text.length;
    if (lineLength > LIMITS.lineCharacters) throw tooLong(progress.line);
    if (unfinished === undefined || text.includes('"')) {
      await send((unfinished ?? '') + text);
      unfinished = undefined;
    } else {
      const lines: string[] = (unfinished + text).split('\n');
      unfinished = lines.pop();
      for (const line of lines) {
        if (line.length > LIMITS.lineCharacters) throw tooLong(progress.line);
        addRow(line.split(delimiter), rows, progress);
      }
    }
    if (rows.length > 0) yield rows.splice(0);
  }
  if (unfinished) await send(unfinished);
  await send();
  if (rows.length > 0) yield rows;
}

function tooLong(line: number): Refusal {
  return new Refusal(
    `Line ${line} is longer than the limit of ${LIMITS.lineCharacters} characters. A quote may not be closed.`,
  );
}

function explain(error: Error, line: number): Error {
  if (!(error instanceof CsvError)) return error;
  if (error.code === 'CSV_MAX_RECORD_SIZE') return tooLong(line);
  return new Refusal(`Line ${line}: a quoted cell is not closed as it should be. Mend its quotes.`);
}
