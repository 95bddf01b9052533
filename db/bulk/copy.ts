import { finished } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { rawSql, type Db, type Tx } from '../client';
import { CopiedRows } from './copied-rows';
import type { Lane } from './lane';

// Bulk rows in and out. While a COPY runs, its connection takes no other statement.
// A `target` is a table with its columns, and never holds a user's text.

const BATCH_ROWS = 2000;
const PIECE_ROWS = 100;
const BINARY_HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const BINARY_TRAILER = Buffer.from([0xff, 0xff]);

async function copy(db: Db, statement: string, parts: Buffer[]): Promise<void> {
  const stream = await rawSql(db).unsafe(statement).writable();
  for (const part of parts) stream.write(part);
  await finished(stream.end(), { readable: false });
}

export async function copyText(db: Db, target: string, lines: string): Promise<void> {
  if (lines.length > 0) await copy(db, `copy ${target} from stdin`, [Buffer.from(lines)]);
}

/** Takes what CopyRows has written. */
export async function copyRows(db: Db, target: string, ...rows: Buffer[]): Promise<void> {
  if (rows[0].length > 0) await copy(db, `copy ${target} from stdin binary`, [BINARY_HEADER, ...rows, BINARY_TRAILER]);
}

/** All of a query's rows, which must fit in memory. The query never holds a user's text. */
export async function copyOutRows(db: Db, query: string, into: CopiedRows): Promise<CopiedRows> {
  return into.fill(await rawSql(db).unsafe(`copy (${query}) to stdout binary`).readable());
}

/** Any number of rows, each as it arrives. The query never holds a user's text. */
export async function forEachRow(db: Db, query: string, take: (row: CopiedRows) => void): Promise<void> {
  await new CopiedRows().stream(await rawSql(db).unsafe(`copy (${query}) to stdout binary`).readable(), take);
}

/** COPY takes no parameters. This hands the transaction a list, and returns the SQL that reads it as rows of text. */
export async function bindTexts(tx: Tx, name: string, texts: string[]): Promise<string> {
  await rawSql(tx)`select set_config(${`roamledger.${name}`}, ${JSON.stringify(texts)}, true)`;
  return `json_array_elements_text(current_setting('roamledger.${name}')::json)`;
}

let cursors = 0;

type Parameter = string | number | null;

/**
 * Reads a query's rows as arrays, in batches. It needs a transaction, and leaves the connection free between batches,
 * so that the caller can write while it reads. Given a lane, it fetches ahead, and lets the lane move on between
 * small batches.
 */
export async function* readInBatches<Row>(
  tx: Tx,
  query: string,
  parameters: Parameter[] = [],
  lane?: Lane,
): AsyncGenerator<Row[]> {
  const sql = rawSql(tx);
  const cursor = `batches_${++cursors}`;
  const run = <Result>(work: () => Promise<Result>): Promise<Result> => (lane ? lane.run(work) : work());
  const fetch = (): Promise<Row[]> =>
    run(async () => (await sql.unsafe(`fetch ${BATCH_ROWS} from ${cursor}`).values()) as unknown as Row[]);
  await run(async () => sql.unsafe(`declare ${cursor} no scroll cursor for ${query}`, parameters));
  let rows = await fetch();
  while (rows.length === BATCH_ROWS) {
    const ahead = lane && fetch();
    yield* lane ? inPieces(rows) : [rows];
    rows = await (ahead ?? fetch());
  }
  await run(async () => sql.unsafe(`close ${cursor}`));
  if (rows.length > 0) yield rows;
}

async function* inPieces<Row>(rows: Row[]): AsyncGenerator<Row[]> {
  for (let first = 0; first < rows.length; first += PIECE_ROWS) {
    await setImmediate();
    yield rows.slice(first, first + PIECE_ROWS);
  }
}
