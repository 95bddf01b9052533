import type { Sql } from 'postgres';
import { withoutConstraints } from '@/db/bulk/without-constraints';
import { rawSql, type Db } from '@/db/client';
import { codeOf } from '../traffic';
import { copyRows, type Rewrite } from './copy-rows';

/** Every row of these tables is the played partner's. */
const OWN_ROWS =
  `clearing_files clearing_marks daily_usage sessions billed_sessions differences difference_causes file_analyses
  rating_bases dispute_cases dispute_events dispute_offers dispute_changes closed_files closed_figures late_changes adjustments
  netting_statements invoices invoice_changes invoice_allocations open_invoices bank_entries partner_automation`.split(
    /\s+/,
  );
/** Only those that name it are. */
const NAMING_ROWS: Record<string, string | undefined> = {
  audit_log: 'partner is not null',
  notifications: 'true',
  imports: `name ~ '^D[A-Z]C_'`,
  traces: `name ~ '^D[A-Z]C_'`,
};
const TABLES = [...OWN_ROWS, ...Object.keys(NAMING_ROWS)];

const IDS =
  /^(id|file_id|answers_file_id|replaced_by|revised_by|case_id|invoice_id|credit_note_id|payment_id|import_id)$/;
const NAMES_PARTNER =
  /^(partner|name|header|summary|title|subject|href|results|position|parties|payments|agreement_reference)$/;
export const MOST_PARTNERS = 999;

/** Copy n of row 12 gets the ID 12,000 + n, so that IDs still follow time. */
const rewrite: Rewrite = (column, type) => {
  if (IDS.test(column)) return `t.${column} * ${MOST_PARTNERS + 1} + n`;
  if (['number', 'reference', 'fingerprint'].includes(column)) return `t.${column} || '-' || n`;
  if (['username', 'subscriber', 'nas', 'records'].includes(column) && type === 'text') {
    const renamed = `replace(replace(t.${column}, 'op1.', 'op' || n || '.'), 'cui-', 'cui' || n || '-')`;
    return `replace(${renamed}, 'B00001', upper(to_hex(${0xb00000} + n)))`;
  }
  if (!NAMES_PARTNER.test(column)) return undefined;

  const text = `replace(t.${column}::text, '${codeOf(1)}', code)`;
  if (!['subject', 'href'].includes(column)) return `${text}::${type}`;
  return `regexp_replace(${text}, '((file|dispute|invoice)(:|s/)\\d+)', '\\1' || lpad(n::text, 3, '0'))`;
};

async function copyTable(sql: Sql, table: string, partners: number): Promise<void> {
  // Built afresh, an index takes a fraction of the time.
  const indexes = await sql<{ name: string; definition: string }[]>`
    select indexrelid::regclass::text as name, pg_get_indexdef(indexrelid) as definition from pg_index
    where indrelid = ${table}::regclass and not exists (select from pg_constraint where conindid = indexrelid)`;
  for (const { name } of indexes) await sql.unsafe(`drop index ${name}`);

  await sql.unsafe(`create temp table played as select * from ${table}; truncate ${table}`);
  const copies = `lateral (select n, 'P' || lpad(n::text, 5, '0') as code
    from generate_series(1, case when ${NAMING_ROWS[table] ?? 'true'} then ${partners} else 1 end) n) copies`;
  // The copies have the same prices, and a rating's fingerprint says so.
  const own: Rewrite = (column, type) =>
    table === 'rating_bases' && column === 'fingerprint' ? undefined : rewrite(column, type);
  await copyRows(sql, table, `from played t, ${copies}`, own);
  await sql`drop table played`;

  for (const { definition } of indexes) await sql.unsafe(definition);
}

/** Gives each of so many partners the past of the first. The copies share its stored files' bytes. */
export function copyPartner(db: Db, partners: number): Promise<void> {
  return db.transaction(async (tx) => {
    const sql = rawSql(tx);
    const tables = await sql`select tablename from pg_tables where schemaname = 'public'`;
    await withoutConstraints(tx, { tables: tables.map(({ tablename }) => tablename), unproven: [] }, async () => {
      for (const table of TABLES) await copyTable(sql, table, partners);
    });
  });
}
