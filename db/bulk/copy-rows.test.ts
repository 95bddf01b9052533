import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sql } from 'drizzle-orm';
import { boolean, integer, numeric, pgTable, text as textColumn } from 'drizzle-orm/pg-core';
import { rawSql } from '../client';
import { instant, quantity } from '../schema/columns';
import { ByteWriter, literal } from './byte-writer';
import { CopyRows } from './copy-rows';
import { forEachRow, readInBatches, readRows } from './read-rows';
import { rowLayout } from './row-layout';
import { pick } from './selection';
import { RowWriter } from './write-rows';
import { createTestDatabase, type TestDatabase } from '../testing/database';

let database: TestDatabase;
beforeAll(async () => {
  database = await createTestDatabase();
});
afterAll(() => database.close());

const decimal = fc.stringMatching(/^-?[1-9]\d{0,20}(\.\d{1,13})?$|^0(\.\d{1,13})?$|^-0\.0{0,9}[1-9]$/);
const text = fc.string({ unit: 'binary' }).map((value) => value.replaceAll('\0', '\t\\\n'));

test('every value comes back as it was written, however it is read', async () => {
  const row = fc.tuple(
    fc.option(fc.integer()),
    fc.maxSafeInteger(),
    fc.integer({ min: 0, max: 253_402_300_799 }),
    fc.option(decimal),
    fc.option(text),
    fc.boolean(),
  );
  const written = fc.sample(row, { numRuns: 5000, seed: 1 });
  const columns = {
    place: integer(),
    small: integer(),
    large: quantity(),
    at: instant(),
    amount: numeric(),
    words: textColumn(),
    flag: boolean(),
  };
  const [trip, keys] = [pgTable('trip', columns), Object.keys(columns)];
  const objects = written.map((values, place) =>
    Object.fromEntries([place, ...values].map((value, column) => [keys[column], value ?? undefined])),
  );
  await database.db.transaction(async (tx) => {
    await tx.execute(
      sql`create table trip (place int, small int, large bigint, at timestamptz, amount numeric, words text, flag boolean)`,
    );
    const rows = new RowWriter(tx, rowLayout(trip, keys));
    for (const object of objects) rows.add(object);
    await rows.flush();

    const [selection, from] = [pick(trip, keys), sql`from trip order by place`];
    const [streamed, batched] = [[], []];
    await forEachRow(tx, selection, from, (row) => streamed.push(row));
    for await (const batch of readInBatches(tx, selection, from)) batched.push(...batch);
    for (const found of [streamed, batched, await readRows(tx, selection, from)]) expect(found).toEqual(objects);
  });
  const read = await rawSql(database.db)`
    select small, large::text, extract(epoch from at)::text, amount::text, words, flag from trip order by place`.values();
  expect([...read]).toEqual(
    written.map(([small, large, epoch, ...rest]) => [small, String(large), `${epoch}.000000`, ...rest]),
  );
});

test('a value that its column cannot hold is refused, not cut', () => {
  const rows = new CopyRows();
  expect(() => rows.integer(2 ** 31)).toThrow('does not fit');
  expect(() => rows.bigint(1.5)).toThrow('does not fit');
  for (const bad of ['', '.5', '1e-7', '1.2.3', 'NaN']) expect(() => rows.numeric(bad)).toThrow('no decimal number');
});

test('the bytes are those of the same text joined from strings', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text, fc.oneof(fc.nat(), fc.maxSafeInteger()))), (parts) => {
      const out = new ByteWriter();
      for (const [fixed, free, number] of parts) {
        out.literal(literal(fixed));
        out.string(free);
        out.digits(number);
      }
      expect(out.take().toString()).toBe(parts.flat().join(''));
    }),
  );
});
