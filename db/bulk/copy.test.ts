import { afterAll, beforeAll, expect, test } from 'vitest';
import { rawSql } from '../client';
import { bindTexts, forEachRow } from './copy';
import { SpooledRows } from './spooled-rows';
import { createTestDatabase, type TestDatabase } from '../testing/database';

let database: TestDatabase;
beforeAll(async () => {
  database = await createTestDatabase();
});
afterAll(() => database.close());

const MANY = 'generate_series(1, 100000) n';

test('bound texts come back as they went, however odd or long', async () => {
  const texts = ["'); drop table sessions; --", '"\\', '', 'é中😀\n', 'x'.repeat(300_000)];
  const found = [];
  await database.db.transaction(async (tx) => {
    await forEachRow(tx, `select ${await bindTexts(tx, 'odd', texts)}`, (row) => found.push(row.text(0)));
  });
  expect(found).toEqual(texts);
});

test('a reader that throws gets no more rows, and leaves the transaction able to go on', async () => {
  await database.db.transaction(async (tx) => {
    let taken = 0;
    const reading = forEachRow(tx, `select n from ${MANY}`, () => {
      if (++taken === 3) throw new Error('third');
    });
    await expect(reading).rejects.toThrow('third');
    expect(taken).toBe(3);
    expect(await rawSql(tx)`select 1 as one`).toEqual([{ one: 1 }]);
  });
});

test('a query that fails after its first rows does not pass for a whole one', async () => {
  let taken = 0;
  const reading = forEachRow(database.db, `select 1 / (90000 - n) from ${MANY}`, () => taken++);
  await expect(reading).rejects.toThrow('division by zero');
  expect(taken).toBeGreaterThan(0);
});

test('rows spooled during a read are all stored, over several batches', async () => {
  await database.db.transaction(async (tx) => {
    const sql = rawSql(tx);
    const source = `select n, case when n % 7 > 0 then repeat(n::text, n % 60) end from ${MANY}`;
    await sql`create temp table spooled (n integer, words text) on commit drop`;
    const rows = new SpooledRows();
    await forEachRow(tx, source, (row) => {
      rows.row(2);
      rows.integer(row.count(0));
      if (row.count(0) % 2) rows.text(row.textOrNull(1));
      else rows.copied(row, 1);
    });
    await rows.copyTo(tx, 'spooled');
    rows.close();
    const [stored] = await sql`select count(*)::int, sum(length(words))::int as bytes from spooled`;
    expect(stored.count).toBe(100_000);
    expect(stored.bytes).toBeGreaterThan(10e6);
    expect(await sql.unsafe(`${source} except select * from spooled`)).toEqual([]);
  });
});
