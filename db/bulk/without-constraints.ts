import { rawSql, type Tx } from '../client';

/**
 * Loads those tables in any order, with their triggers off and their foreign keys gone. Only a superuser may switch
 * keys off, and adding them afresh also checks every row. The `unproven` constraints come back for new rows only.
 */
export async function withoutConstraints(
  tx: Tx,
  { tables, unproven }: { tables: string[]; unproven: string[] },
  load: () => Promise<void>,
): Promise<void> {
  const sql = rawSql(tx);
  const isUnproven = sql`k.conname in (select json_array_elements_text(${JSON.stringify(unproven)}::text::json))`;
  const keys = await sql<{ table: string; name: string; definition: string }[]>`
    select c.relname as table, k.conname as name,
      pg_get_constraintdef(k.oid) || case when ${isUnproven} then ' not valid' else '' end as definition
    from pg_constraint k join pg_class c on c.oid = k.conrelid
    where (k.contype = 'f' or ${isUnproven}) and c.relnamespace = 'public'::regnamespace and c.relname in ${sql(tables)}`;
  for (const table of tables) await sql`alter table ${sql(table)} disable trigger user`;
  for (const { table, name } of keys) await sql`alter table ${sql(table)} drop constraint ${sql(name)}`;
  await load();
  for (const table of tables) await sql`alter table ${sql(table)} enable trigger user`;
  for (const { table, name, definition } of keys)
    await sql`alter table ${sql(table)} add constraint ${sql(name)} ${sql.unsafe(definition)}`;
}
