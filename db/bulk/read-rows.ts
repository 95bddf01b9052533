import type { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { sql, type SQL } from 'drizzle-orm';
import { rawSql, type Db, type Tx } from '../client';
import { CopiedRows } from './copied-rows';
import { inTurn, isOverlapping } from './lane';
import { RowReader, type RowOf, type Selection } from './selection';
import { textOf } from './statement';

// Many rows as plain objects. `from` is the rest of the query, after its select list.

const BATCH_ROWS = 2000;
const PIECE_ROWS = 100;

const valuesOf = async (db: Db, statement: string): Promise<unknown[][]> => rawSql(db).unsafe(statement).values();

/** As many rows as fit in memory. */
export async function readRows<Of extends Selection>(db: Db, selection: Of, from: SQL): Promise<RowOf<Of>[]> {
  const reader = new RowReader(selection);
  const rows = await valuesOf(db, textOf(sql`select ${reader.columns('text')} ${from}`));
  return rows.map((values) => reader.fromText(values));
}

let cursors = 0;

/** Any number of rows. The connection is free between batches, so that the caller can write while it reads. */
export async function* readInBatches<Of extends Selection>(
  tx: Tx,
  selection: Of,
  from: SQL,
): AsyncGenerator<RowOf<Of>[]> {
  const reader = new RowReader(selection);
  const cursor = `batches_${++cursors}`;
  const run = (statement: string): Promise<unknown[][]> => inTurn(tx, () => valuesOf(tx, statement));
  const fetch = (): Promise<unknown[][]> => run(`fetch ${BATCH_ROWS} from ${cursor}`);
  await run(`declare ${cursor} no scroll cursor for ${textOf(sql`select ${reader.columns('text')} ${from}`)}`);
  for (let rows = await fetch(); rows.length > 0;) {
    const isLast = rows.length < BATCH_ROWS;
    const ahead = !isLast && isOverlapping(tx) ? fetch() : undefined;
    // Postgres gets on with the next batch only if its answers are heard in between.
    const size = ahead ? PIECE_ROWS : BATCH_ROWS;
    for (let first = 0; first < rows.length; first += size) {
      if (ahead) await setImmediate();
      yield rows.slice(first, first + size).map((values) => reader.fromText(values));
    }
    rows = isLast ? [] : await (ahead ?? fetch());
  }
  await run(`close ${cursor}`);
}

function copyOut<Of extends Selection>(db: Db, reader: RowReader<Of>, from: SQL): Promise<Readable> {
  const statement = textOf(sql`copy (select ${reader.columns('binary')} ${from}) to stdout binary`);
  return rawSql(db).unsafe(statement).readable();
}

/** Any number of rows, each as it arrives. It is quicker than batches, but the connection is busy until the end. */
export async function forEachRow<Of extends Selection>(
  db: Db,
  selection: Of,
  from: SQL,
  take: (row: RowOf<Of>) => void,
): Promise<void> {
  const reader = new RowReader(selection);
  await new CopiedRows().stream(await copyOut(db, reader, from), reader, take);
}

/** Gives the next row, or undefined after the last. */
export type NextRow<Row> = () => Row | undefined;

/** Room for the rows of one query at a time. They wait as bytes, which cost the garbage collector nothing. */
export class RowBuffer {
  private readonly rows = new CopiedRows();

  async load<Of extends Selection>(db: Db, selection: Of, from: SQL): Promise<NextRow<RowOf<Of>>> {
    const reader = new RowReader(selection);
    await this.rows.fill(await copyOut(db, reader, from));
    return () => this.rows.next(reader);
  }
}
