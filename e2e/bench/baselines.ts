import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { SaxesParser } from 'saxes';
import { rawSql, type Db } from '@/db/client';
import { expectEqual, seconds } from './measure';

// The least that any program could do with the same data on the same machine. Each returns seconds.

const chunksOf = (path: string): AsyncIterable<string> =>
  createReadStream(path, { encoding: 'utf8', highWaterMark: 1 << 20 });

export function saxesPass(path: string): Promise<number> {
  return seconds(async () => {
    const parser = new SaxesParser();
    parser.on('opentag', () => {});
    parser.on('text', () => {});
    for await (const chunk of chunksOf(path)) parser.write(chunk);
    parser.close();
  });
}

export function splitLines(path: string): Promise<number> {
  return seconds(async () => {
    let lines = 0;
    for await (const chunk of chunksOf(path)) lines += chunk.split('\n').length - 1;
    expectEqual('any lines', lines > 0, true);
  });
}

export function copyOut(db: Db, query: string, path: string): Promise<number> {
  return seconds(async () =>
    pipeline(await rawSql(db).unsafe(`copy (${query}) to stdout`).readable(), createWriteStream(path)),
  );
}

/** Copies a query's rows, from a file, into the table `floor`, which has only a primary key on the session's ID. */
export async function copyIntoFloor(db: Db, query: string, path: string): Promise<number> {
  const sql = rawSql(db);
  await copyOut(db, query, path);
  await sql.unsafe(
    `drop table if exists floor; create table floor as ${query} with no data; alter table floor add primary key (multi_session_id)`,
  );
  await sql`checkpoint`;
  const elapsed = await seconds(async () =>
    pipeline(createReadStream(path, { highWaterMark: 1 << 20 }), await sql`copy floor from stdin`.writable()),
  );
  await rm(path);
  return elapsed;
}

export async function joinFloor(db: Db, partner: string): Promise<number> {
  const sql = rawSql(db);
  await sql`analyze floor, sessions`;
  return seconds(
    async () => sql`
    select count(*) from floor f left join sessions s
      on s.multi_session_id = f.multi_session_id and s.partner = ${partner} and s.direction = 'outbound'
    where s.download is distinct from f.download`,
  );
}
