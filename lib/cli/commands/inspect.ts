import { once } from 'node:events';
import type { Command } from 'commander';
import { roleOfKind } from '@/lib/clearing/formats';
import { printTable } from '@/lib/cli/output';
import { hintFor, readOptionsOf, withReadingFlags, type ReadingFlags } from '@/lib/cli/reading-flags';
import { Refusal } from '@/lib/core/errors/refusal';
import { Question } from '@/lib/core/io/reading';
import { labelOfKind } from '@/lib/workflows/importing/identify/content';
import { inspectFile, type Inspection } from '@/lib/workflows/importing/inspect-file';

const ROWS_SHOWN = 200;
const COLUMNS_SHOWN = 8;
const JSON_BATCH = 1000;
const BILLED_COLUMNS = ['multiSessionId', 'username', 'endTime', 'duration', 'upload', 'download', 'taxableAmount'];

export function register(program: Command): void {
  withReadingFlags(program.command('inspect'))
    .description('print what is read in a file; needs no database')
    .argument('<file>')
    .option('--json', 'print all of it, as JSON')
    .action(async (path: string, flags: ReadingFlags & { json?: boolean }, command: Command) => {
      const options = readOptionsOf(flags, command);
      const inspection = await inspectFile({ name: path, path, options }).catch((error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
        throw new Refusal(`${path}: ${error.message}${error instanceof Question ? hintFor(error.asked) : ''}`);
      });
      if (!flags.json) return printPlainly(inspection);
      for (const piece of jsonPieces(inspection)) if (!process.stdout.write(piece) && !(await isStillRead())) break;
      for (const note of inspection.notes) console.error(`Note: ${note}`);
    });
}

/** Waits for the reader to catch up. One such as `head` may have left. */
function isStillRead(): Promise<boolean> {
  return once(process.stdout, 'drain').then(
    () => true,
    () => false,
  );
}

/** One item of a list to a line. A million sessions would not fit in one string. */
function* jsonPieces(inspection: Inspection): Generator<string> {
  let before = '{';
  for (const [key, value] of Object.entries(inspection)) {
    yield `${before}\n  ${JSON.stringify(key)}: `;
    before = ',';
    if (!Array.isArray(value) || value.length === 0) {
      yield JSON.stringify(value);
      continue;
    }
    for (let at = 0; at < value.length; at += JSON_BATCH) {
      const items = value.slice(at, at + JSON_BATCH).map((item) => `\n    ${JSON.stringify(item)}`);
      yield (at === 0 ? '[' : ',') + items.join(',');
    }
    yield '\n  ]';
  }
  yield '\n}\n';
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const shown = (value: unknown): string =>
  (isObject(value) ? JSON.stringify(value) : String(value ?? '')).replace(/\p{Cc}/gu, ' ');

function printPlainly({ kind, format, name, notes, ...facts }: Inspection): void {
  if (kind === 'archive') return (facts.files as Inspection[]).forEach(printPlainly);
  console.log(`${name ? `\n${shown(name)}: ` : ''}${labelOfKind(kind)}, ${format}`);
  for (const [key, value] of Object.entries(facts)) {
    if (Array.isArray(value))
      printList(key, value, roleOfKind(kind) === 'bill' && key === 'sessions' ? BILLED_COLUMNS : undefined);
    else if (!isObject(value)) console.log(`${key}: ${shown(value)}`);
    else {
      console.log(`\n${key}`);
      for (const [field, each] of Object.entries(value))
        if (each !== undefined) console.log(`  ${field}: ${shown(each)}`);
    }
  }
  for (const note of notes) console.log(`Note: ${note}`);
}

function printList(key: string, items: unknown[], chosen: string[] | undefined): void {
  console.log(`\n${key}: ${items.length}`);
  const rows = items.slice(0, ROWS_SHOWN);
  if (rows.length > 0 && rows.every(isObject)) {
    const columns =
      chosen ??
      Object.keys(rows[0])
        .filter((column) => !isObject(rows[0][column]))
        .slice(0, COLUMNS_SHOWN);
    printTable(
      columns,
      rows.map((row) => columns.map((column) => shown(row[column]))),
    );
  } else for (const row of rows) console.log(`  ${shown(row)}`);
  if (items.length > rows.length) console.log(`and ${items.length - rows.length} more; --json prints them all`);
}
