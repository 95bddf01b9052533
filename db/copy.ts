import { finished } from 'node:stream/promises';
import { rawSql, type Db } from './client';
import type { Lane } from './lane';

// Bulk rows in and out. While a COPY runs, its connection takes no other statement.

const NEEDS_ESCAPE = /[\\\t\n\r]/;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const BATCH_ROWS = 1000;
export const COPY_NULL = '\\N';

/** One field of COPY's text format. */
export function copyField(text: string | null | undefined): string {
  if (text === undefined || text === null) return COPY_NULL;
  return NEEDS_ESCAPE.test(text) ? text.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character]) : text;
}

/** `target` is a table with its columns, and never holds a user's text. */
export async function copyIn(db: Db, target: string, rows: string | Buffer): Promise<void> {
  if (rows.length === 0) return;
  const stream = await rawSql(db).unsafe(`copy ${target} from stdin`).writable();
  stream.end(typeof rows === 'string' ? Buffer.from(rows) : rows);
  await finished(stream, { readable: false });
}

let cursors = 0;

type Parameter = string | number | null;

/**
 * Reads a query's rows as arrays, in batches. It needs a transaction, and leaves the connection free between batches,
 * so that the caller can write while it reads. Given a lane, it fetches one batch ahead.
 */
export async function* readInBatches<Row>(
  tx: Db,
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
    yield rows;
    rows = await (ahead ?? fetch());
  }
  await run(async () => sql.unsafe(`close ${cursor}`));
  if (rows.length > 0) yield rows;
}
