import { is } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import { getTableConfig, PgTable } from 'drizzle-orm/pg-core';
import { expect, onTestFinished, test } from 'vitest';
import { rawSql } from './client';
import { createTestDatabase } from './testing/database';

const modules = import.meta.glob<Record<string, unknown>>('./schema/*.ts', { eager: true });
const line = (table: string, column: string, type: string, notNull: boolean) =>
  `${table}.${column} ${type.replaceAll(', ', ',')}${notNull ? ' not null' : ''}`;
const declared = Object.values(modules)
  .flatMap((module) => Object.values(module))
  .filter((value) => is(value, PgTable))
  .map((table) => getTableConfig(table))
  .flatMap(({ name: table, columns }) =>
    columns.map((column) => ({ table, name: column.keyAsName ? toSnakeCase(column.name) : column.name, column })),
  );

test('the Drizzle schema has the tables and columns that the migrations make', async () => {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  const made = await rawSql(t.db)`
    select c.relname as table, a.attname as column, format_type(a.atttypid, a.atttypmod) as type,
      a.attnotnull as "notNull", a.atthasdef or a.attidentity <> '' as "hasDefault"
    from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
    where c.relnamespace = 'public'::regnamespace and c.relkind = 'r' and c.relname <> 'schema_migrations'`;

  expect(
    declared.map(({ table, name, column }) => line(table, name, column.getSQLType(), column.notNull)).sort(),
  ).toEqual(made.map((row) => line(row.table, row.column, row.type, row.notNull)).sort());
  // Drizzle writes DEFAULT for a value left out, and trusts the database to have one.
  const lackingDefault = declared.filter(
    ({ table, name, column }) =>
      column.default !== undefined && !made.some((row) => row.table === table && row.column === name && row.hasDefault),
  );
  expect(lackingDefault.map(({ table, name }) => `${table}.${name}`)).toEqual([]);
});

test('each status has the same words in TypeScript as in its check in Postgres', async () => {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  const checks = await rawSql(t.db)`
    select conrelid::regclass || '.' || attname as column, pg_get_constraintdef(k.oid) as rule
    from pg_constraint k join pg_attribute on attrelid = conrelid and conkey = array[attnum]
    where contype = 'c' and connamespace = 'public'::regnamespace and pg_get_constraintdef(k.oid) ~ '= ANY|<@'`;
  const wordsOf = (rule) =>
    [...rule.matchAll(/'([^']*)'/g)].flatMap(([, text]) => text.replace(/[{}"]/g, '').split(',')).sort();
  const inTypeScript = declared.flatMap(({ table, name, column }) => {
    const words = (column.baseColumn ?? column).enumValues;
    return words ? [[`${table}.${name}`, words.toSorted()]] : [];
  });
  expect(inTypeScript.length).toBeGreaterThan(40);
  expect(Object.fromEntries(checks.map(({ column, rule }) => [column, wordsOf(rule)]))).toEqual(
    Object.fromEntries(inTypeScript),
  );
});
