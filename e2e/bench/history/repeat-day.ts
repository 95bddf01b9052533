import type { Sql } from 'postgres';
import { rawSql } from '@/db/client';
import type { Context } from '@/lib/core/auth/actor';
import type { Day } from '@/lib/core/time/calendar';
import { copyRows, type Rewrite } from './copy-rows';

const NUMBERED = ['clearing_files', 'audit_log', 'imports', 'traces'] as const;
type Numbered = (typeof NUMBERED)[number];

const REFERENCES: Record<string, Numbered | undefined> = {
  answers_file_id: 'clearing_files',
  file_id: 'clearing_files',
  import_id: 'imports',
};

async function lastIds(sql: Sql): Promise<Record<Numbered, number>> {
  const columns = NUMBERED.map((table) => `(select coalesce(max(id), 0)::int from ${table}) as ${table}`);
  return (await sql.unsafe<Record<Numbered, number>[]>(`select ${columns.join(', ')}`))[0];
}

/** Plays a day, and copies its files with their sums, imports and audit rows to so many days after it. */
export async function playAndRepeat(ctx: Context, day: Day, times: number, play: () => Promise<void>): Promise<void> {
  const sql = rawSql(ctx.db);
  const before = await lastIds(sql);
  await play();
  const after = await lastIds(sql);

  const moved = (value: string, table: Numbered): string => `${value} + n * ${after[table] - before[table]}`;
  const rewriteIn =
    (table: Numbered): Rewrite =>
    (column, type) => {
      const target = column === 'id' ? table : REFERENCES[column];
      if (target) return moved(`t.${column}`, target);
      if (type === 'date') return `t.${column} + n`;
      if (type.startsWith('timestamp')) return `t.${column} + n * interval '1 day'`;
      if (column === 'ordinal') return 't.ordinal + n';
      if (column === 'subject')
        return `'file:' || ${moved("substring(t.subject from '^file:(\\d+)')::int", 'clearing_files')}`;
      if (column === 'name')
        return `coalesce(substring(t.name from '^.*_') || lpad((substring(t.name from '_(\\d{6})$')::int + n)::text, 6, '0'), t.name)`;
    };

  const copies = `generate_series(1, ${times}) n`;
  for (const table of NUMBERED)
    await copyRows(
      sql,
      table,
      `from ${table} t, ${copies} where id > ${before[table]} order by n, id`,
      rewriteIn(table),
    );
  for (const table of ['daily_usage', 'accounting_days'])
    await copyRows(sql, table, `from ${table} t, ${copies} where day = '${day}'`, (column) =>
      column === 'day' ? 't.day + n' : undefined,
    );
}
