import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { sql, type SQL } from 'drizzle-orm';
import { rawSql, type Tx } from '../client';
import { columnList, textOf } from './statement';

// Rows in COPY's text format, a line each, as archives and backups keep them.

/** The rows of a query, or those that a statement returns. */
export function readLines(tx: Tx, query: SQL): Promise<Readable & AsyncIterable<Buffer>> {
  return rawSql(tx)
    .unsafe(textOf(sql`copy (${query}) to stdout`))
    .readable();
}

export async function writeLines(
  tx: Tx,
  table: string,
  columns: string[],
  lines: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<void> {
  const statement = textOf(sql`copy ${sql.identifier(table)} (${columnList(columns)}) from stdin`);
  await pipeline(lines, await rawSql(tx).unsafe(statement).writable());
}
