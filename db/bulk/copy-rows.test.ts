import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ByteWriter, literal } from './byte-writer';
import { rawSql } from '../client';
import { copyRows } from './copy';
import { CopyRows } from './copy-rows';
import { createTestDatabase, type TestDatabase } from '../testing/database';

let database: TestDatabase;
beforeAll(async () => {
  database = await createTestDatabase();
});
afterAll(() => database.close());

const decimal = fc.stringMatching(/^-?[1-9]\d{0,20}(\.\d{1,13})?$|^0(\.\d{1,13})?$|^-0\.0{0,9}[1-9]$/);
const text = fc.string({ unit: 'binary' }).map((value) => value.replaceAll('\0', '\t\\\n'));

test('Postgres reads back every value as it was written', async () => {
  const sql = rawSql(database.db);
  const row = fc.tuple(
    fc.option(fc.integer()),
    fc.maxSafeInteger(),
    fc.integer({ min: 0, max: 253_402_300_799 }),
    fc.option(decimal),
    fc.option(text),
    fc.boolean(),
  );
  const written = fc.sample(row, { numRuns: 5000, seed: 1 });
  const rows = new CopyRows();
  written.forEach(([small, large, epoch, amount, words, flag], place) => {
    rows.row(7);
    rows.integer(place);
    rows.integer(small);
    rows.bigint(large);
    rows.timestamp(epoch);
    rows.numeric(amount);
    rows.text(words);
    rows.boolean(flag);
  });
  await sql`create table trip (place int, small int, large bigint, at timestamptz, amount numeric, words text, flag boolean)`;
  await copyRows(database.db, 'trip', rows.take());
  const read = await sql`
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
