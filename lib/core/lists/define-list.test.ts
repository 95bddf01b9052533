import { text as readText } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { getTableColumns, sql } from 'drizzle-orm';
import { boolean, integer, numeric, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createTestDatabase, type TestDatabase } from '@/db/testing/database';
import { computed } from './computed';
import { dayRange, oneOf, search, views } from './conditions';
import { defineList, type List } from './define-list';
import { alphabetical, descending } from './order';

const things = pgTable('things', {
  id: integer().primaryKey(),
  name: text(),
  amount: numeric(),
  at: timestamp({ withTimezone: true }),
  kind: text().notNull(),
  urgent: boolean().notNull(),
});
type Thing = typeof things.$inferSelect;

// More than one batch of an export, with few values in each column, so that ties and nulls span the pages.
const COUNT = 2300;
const SORTS = ['name', 'amount', 'at', 'urgent', 'id'].flatMap((column) => [column, `-${column}`]);

let t: TestDatabase;
beforeAll(async () => {
  t = await createTestDatabase();
  await t.db.execute(sql`
    create table things as select n as id,
      (array['a_b', 'Zulu', null, '100%', '', 'Ärger', '%00', 'b'])[n * 7 % 8 + 1] as name,
      (array[9.5, -20, 10, null, 10.00])[n * 3 % 5 + 1] as amount,
      case when n % 11 > 0 then timestamptz '2026-10-01 23:59:59.999998Z' + n % 3 * interval '1 microsecond' end as at,
      (array['x', 'y', 'z'])[n % 7 % 3 + 1] as kind, n % 4 = 0 as urgent
    from generate_series(1, ${sql.raw(String(COUNT))}) n`);
});
afterAll(() => t.close());

function thingList(more: { large?: boolean; prefix?: string } = {}): List<Thing> {
  return defineList(t.db, {
    from: things,
    select: getTableColumns(things),
    where: sql`${things.id} < 13 or ${things.id} > 13`,
    order: [descending(things.kind), things.id],
    filters: {
      q: search('Search', things.name),
      kind: oneOf(things.kind, 'Kind', { x: 'X', y: 'Y', z: 'Z' }),
      view: views({ all: undefined, dear: sql`${things.amount} > 9.9 or ${things.amount} is null` }),
      ...dayRange(things.at),
    },
    selectable: (thing) => !thing.urgent,
    columns: {
      id: { header: 'ID', sort: things.id },
      name: { header: 'Name', sort: things.name },
      amount: { header: 'Amount', type: 'amount', sort: things.amount },
      at: { header: 'At', type: 'time', sort: things.at },
      urgent: { header: 'Urgent', sort: things.urgent },
      buttons: { header: '' },
      hidden: false,
    },
    export: { name: 'things' },
    ...more,
  });
}

const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id);
const exported = async (list: List<unknown>, address = {}) =>
  parse<Record<string, string>>(await readText(list.export(address).body), { columns: true, bom: true });

async function inOrderOfPostgres(order: string): Promise<number[]> {
  return idsOf(await t.db.execute<{ id: number }>(sql.raw(`select id from things where id <> 13 order by ${order}`)));
}

describe.each(SORTS)('sorted by %s', (sort) => {
  const [column, way] = sort.startsWith('-') ? [sort.slice(1), 'desc'] : [sort, 'asc'];
  const first = `${column} ${way} nulls ${way === 'asc' ? 'first' : 'last'}`;

  test('pages by number and batches by key give every row once, in order', async () => {
    const expected = await inOrderOfPostgres(`${first}, kind desc, id`);
    const pages = await Promise.all([1, 2, 3, 4].map((page) => thingList().page({ sort, page }, 800)));
    expect(pages.flatMap(({ rows }) => idsOf(rows))).toEqual(expected);
    expect(pages.map(({ length, total }) => [length, total])).toEqual([800, 800, 699, 0].map((n) => [n, COUNT - 1]));
    expect(idsOf(await thingList().rows({ sort }))).toEqual(expected);
  });

  test('cursors lead through every row once, and back to the same pages', async () => {
    const list = thingList({ large: true });
    const visited = new Map<string | undefined, number[]>();
    for (let cursor: string | null | undefined; cursor !== null;) {
      const page = await list.page({ sort, cursor }, 170);
      visited.set(cursor, idsOf(page.rows));
      cursor = page.nextCursor;
    }
    expect([...visited.values()].flat()).toEqual(await inOrderOfPostgres(`${first}, kind ${way}, id ${way}`));
    for (const [cursor, ids] of [...visited].reverse().slice(0, 3))
      expect(idsOf((await list.page({ sort, cursor }, 170)).rows)).toEqual(ids);
  });
});

test.each(['x', '1_2', '1_x_five', '9'.repeat(30) + '_x_1', '-1.5_x_1', '1_\0_1', '__', "1_x_'", '__proto__'])(
  'the cursor “%s” is none of ours, and gives the first page',
  async (cursor) => {
    const list = thingList({ large: true });
    expect((await list.page({ sort: 'amount', cursor })).rows).toEqual((await list.page({ sort: 'amount' })).rows);
  },
);

test('a sort or a page that makes no sense gives the default', async () => {
  const { rows } = await thingList().page();
  for (const odd of [
    'buttons',
    'hidden',
    'kind',
    '--id',
    '__proto__',
    'constructor',
    '-',
    '0',
    '1.5',
    '9'.repeat(30),
    '\0',
  ])
    expect((await thingList().page({ sort: odd, page: odd })).rows, odd).toEqual(rows);
});

test('a filter that is not understood is named on a page, and refused by everything else', async () => {
  const list = thingList();
  const address = { kind: 'w', q: 'zulu', from: '2026-10-02', to: '2026-10-01' };
  expect(await list.page(address)).toMatchObject({
    filters: { q: 'zulu', from: '2026-10-02' },
    refused: { kind: '“w” is not one of x, y, z', to: 'The range ends before it begins' },
  });
  expect(() => list.export(address)).toThrow('kind: “w”');
  expect(() => list.export({ format: 'pdf' })).toThrow('csv or xlsx');
  await expect(list.rows(address)).rejects.toThrow('kind: “w”');
  await expect(list.countEach('view', address)).rejects.toThrow('kind: “w”');
  await expect(list.selected({ all: true, ids: ['1'], params: address })).rejects.toThrow('kind: “w”');
});

test.each<[Record<string, string>, string]>([
  [{}, 'true'],
  [{ q: '%' }, "name in ('100%', '%00')"],
  [{ q: 'ZU', kind: 'y', page: '2' }, "name = 'Zulu' and kind = 'y'"],
  [{ view: 'dear', kind: 'x', sort: '-amount' }, "kind = 'x' and (amount = 10 or amount is null)"],
  [{ to: '2026-10-01' }, "at < '2026-10-02'"],
  [{ from: '2026-10-02', sort: 'name' }, "at = '2026-10-02'"],
])('with %o the list, all that match, the count and the export agree', async (params, condition) => {
  const list = thingList();
  const expected = await t.db.execute<{ id: number }>(
    sql.raw(`select id from things where id <> 13 and ${condition} order by id`),
  );
  const { rows, total } = await list.page({ ...params, page: 1 }, COUNT);
  expect(total).toBeGreaterThan(50);
  expect([idsOf(rows).sort((a, b) => a - b), total]).toEqual([idsOf(expected), expected.length]);
  expect((await exported(list, params)).map(({ ID }) => Number(ID))).toEqual(idsOf(rows));
  expect(await list.selected({ all: true, ids: ['1'], params })).toEqual(
    idsOf(rows.filter(({ urgent }) => !urgent)).map(String),
  );
  expect((await list.countEach('view', params))[params.view ?? 'all']).toBe(total);
});

test('ticked rows are taken as they are, and a limit holds across batches', async () => {
  expect(await thingList().selected({ all: false, ids: ['3', '5'] })).toEqual(['3', '5']);
  expect(await thingList().rows({}, 2001)).toHaveLength(2001);
});

test('the columns give the screen and the file the same headers and values', async () => {
  const { columns, shown } = await thingList().page({ sort: 'id' });
  expect(columns.map(({ key, sortable, align }) => [key, sortable, align])).toEqual([
    ['id', true, undefined],
    ['name', true, undefined],
    ['amount', true, 'right'],
    ['at', true, undefined],
    ['urgent', true, undefined],
    ['buttons', false, undefined],
  ]);
  expect([shown[1].id, shown[1].valueIn('amount')]).toEqual([2, '-20']);
  expect((await exported(thingList(), { sort: 'id' }))[1]).toEqual({
    ID: '2',
    Name: '%00',
    Amount: '-20',
    At: '2026-10-02T00:00:00Z',
    Urgent: 'no',
  });
});

test('a second list on a page reads only the parameters under its prefix', async () => {
  const page = await thingList({ prefix: 'b.' }).page({ kind: 'x', page: '9', 'b.kind': 'y', 'b.page': '2' });
  expect(page).toMatchObject({ filters: { kind: 'y' }, number: 2 });
});

test('rows that TypeScript works out are searched, sorted and paged alike', async () => {
  const rows = Object.entries({ Zulu: '9.5', ärger: '-20', Beta: null, alpha: '10' }).map(([name, amount]) => ({
    name,
    amount,
  }));
  const listOf = (some: typeof rows) => {
    const { source, text, number } = computed(some);
    const name = text((row) => row.name);
    return defineList(t.db, {
      ...source,
      filters: { q: search('Search', name) },
      columns: {
        name: { header: 'Name', sort: alphabetical(name) },
        amount: { header: 'Amount', sort: number((row) => row.amount) },
      },
    });
  };
  const names = async (address: Record<string, string>) =>
    (await listOf(rows).page(address, 3)).rows.map(({ name }) => name);
  expect(await names({})).toEqual(['Zulu', 'ärger', 'Beta']);
  expect(await names({ sort: 'name' })).toEqual(['alpha', 'ärger', 'Beta']);
  expect(await names({ sort: '-amount' })).toEqual(['alpha', 'Zulu', 'ärger']);
  expect(await names({ sort: '-amount', page: '2' })).toEqual(['Beta']);
  expect(await names({ q: 'L' })).toEqual(['Zulu', 'alpha']);
  expect(await listOf([]).page({ sort: 'name', q: 'a' })).toMatchObject({ rows: [], total: 0 });
});
