import type { Hash } from 'node:crypto';
import { finished } from 'node:stream/promises';
import type { SQL } from 'drizzle-orm';
import { rawSql, type Tx } from '../client';
import { CopyRows } from './copy-rows';
import { inBackground } from './lane';
import { forEachRow } from './read-rows';
import { RowDigest } from './row-digest';
import type { RowLayout } from './row-layout';
import type { RowOf, Selection } from './selection';
import { SpooledRows } from './spooled-rows';

const BINARY_HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const BINARY_TRAILER = Buffer.from([0xff, 0xff]);

async function copyIn(tx: Tx, target: string, rows: Buffer): Promise<void> {
  if (rows.length === 0) return;
  const stream = await rawSql(tx).unsafe(`copy ${target} from stdin binary`).writable();
  for (const part of [BINARY_HEADER, rows, BINARY_TRAILER]) stream.write(part);
  await finished(stream.end(), { readable: false });
}

export interface WriterOptions {
  /** Takes the rows' content, without their first column. See RowDigest. */
  hash?: Hash;
  /** False for rows that are only hashed. */
  store?: boolean;
}

/** Gathers rows, and stores them many to a statement. */
export class RowWriter<Row> {
  private readonly rows = new CopyRows();
  private readonly digest: RowDigest | undefined;

  constructor(
    private readonly tx: Tx,
    private readonly layout: RowLayout<Row>,
    private readonly options: WriterOptions = {},
  ) {
    this.digest = options.hash && new RowDigest(options.hash);
  }

  add(row: Row): void {
    this.layout.write(this.rows, row);
  }

  async flushIfFull(): Promise<void> {
    if (this.rows.isFull) await this.flush();
  }

  async flush(): Promise<void> {
    const taken = this.rows.take();
    this.digest?.add(taken);
    if (this.options.store !== false) await inBackground(this.tx, () => copyIn(this.tx, this.layout.target, taken));
  }
}

/** Stores what `derive` makes of each row of a query, in memory that does not grow with either. */
export async function deriveRows<Of extends Selection, Row>(
  tx: Tx,
  { selection, from, into }: { selection: Of; from: SQL; into: RowLayout<Row> },
  derive: (row: RowOf<Of>) => Row | undefined,
): Promise<void> {
  const spool = new SpooledRows();
  try {
    await forEachRow(tx, selection, from, (row) => {
      const derived = derive(row);
      if (derived) into.write(spool, derived);
    });
    for (const batch of spool.batches()) await copyIn(tx, into.target, batch);
  } finally {
    spool.close();
  }
}
