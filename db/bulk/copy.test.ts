import { createHash } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sql } from 'drizzle-orm';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { rawSql } from '../client';
import { forEachRow } from './read-rows';
import { rowLayout } from './row-layout';
import { asText } from './selection';
import { deriveRows, RowWriter } from './write-rows';
import { createTestDatabase, type TestDatabase } from '../testing/database';

let database: TestDatabase;
beforeAll(async () => {
  database = await createTestDatabase();
});
afterAll(() => database.close());

const MANY = sql`from generate_series(1, 100000) n`;
const spooled = pgTable('spooled', { n: integer(), words: text(), later: text() });

test.each(['on', 'off'])('texts in a query come back as they went, with standard strings %s', async (setting) => {
  const texts = ["it's; -- odd", "\\'", '"\\', '$1 $&', '', 'é中😀\n', 'x'.repeat(300_000)];
  const found = [];
  await database.db.transaction(async (tx) => {
    await tx.execute(sql`select set_config('standard_conforming_strings', ${setting}, true)`);
    for (const each of texts)
      await forEachRow(tx, { each: asText(sql`${each}`) }, sql``, (row) => found.push(row.each));
    await expect(forEachRow(tx, { cut: asText(sql`${'a\0b'}`) }, sql``, () => {})).rejects.toThrow('zero byte');
  });
  expect(found).toEqual(texts);
});

test('a reader that throws gets no more rows, and leaves the transaction able to go on', async () => {
  await database.db.transaction(async (tx) => {
    let taken = 0;
    const reading = forEachRow(tx, { n: asText(sql`n`) }, MANY, () => {
      if (++taken === 3) throw new Error('third');
    });
    await expect(reading).rejects.toThrow('third');
    expect(taken).toBe(3);
    expect(await rawSql(tx)`select 1 as one`).toEqual([{ one: 1 }]);
  });
});

test('a query that fails after its first rows does not pass for a whole one', async () => {
  let taken = 0;
  const reading = forEachRow(database.db, { n: asText(sql`1 / (90000 - n)`) }, MANY, () => taken++);
  await expect(reading).rejects.toThrow('division by zero');
  expect(taken).toBeGreaterThan(0);
});

test('rows spooled during a read are all stored, over several batches', async () => {
  await database.db.transaction(async (tx) => {
    const words = sql`case when n % 7 > 0 then repeat(n::text, n % 60) end`;
    await tx.execute(sql`create temp table spooled (n integer, words text) on commit drop`);
    await deriveRows(
      tx,
      { selection: { n: asText(sql`n`), words: asText(words) }, from: MANY, into: rowLayout(spooled, ['n', 'words']) },
      (row) => ({ ...row, n: Number(row.n) }),
    );
    const [stored] = await tx.execute(sql`select count(*)::int, sum(length(words))::int as bytes from spooled`);
    expect(stored.count).toBe(100_000);
    expect(stored.bytes).toBeGreaterThan(10e6);
    expect(await tx.execute(sql`select n, ${words} ${MANY} except select * from spooled`)).toEqual([]);
  });
});

test('a digest follows the content of rows, but neither their first column nor a new one that is empty', async () => {
  const digestOf = async (keys, row) => {
    const hash = createHash('sha256');
    const rows = new RowWriter(database.db, rowLayout(spooled, keys), { hash, store: false });
    rows.add(row);
    await rows.flush();
    return hash.digest('hex');
  };
  const before = await digestOf(['n', 'words'], { n: 1, words: 'a' });
  expect(await digestOf(['n', 'words', 'later'], { n: 2, words: 'a' })).toBe(before);
  expect(await digestOf(['n', 'words', 'later'], { n: 1, words: 'a', later: '' })).not.toBe(before);
  expect(await digestOf(['n', 'words'], { n: 1, words: 'b' })).not.toBe(before);
});
