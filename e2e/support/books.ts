import postgres from 'postgres';

const FILE = `(select name || ' ' || revision from clearing_files where id = file_id) as file`;
const BOOKS = {
  sessions: `select to_jsonb(t) - '{first_trace,last_trace,traces}'::text[] from sessions t`,
  usage: `select to_jsonb(t) from daily_usage t`,
  files: `select to_jsonb(t) - '{id,created_at,recorded_at,answered_at,blob_id,digest,header,answers_file_id,replaced_by}'::text[] from clearing_files t`,
  billed: `select to_jsonb(t) - '{file_id,billing_round}'::text[] from (select *, ${FILE} from billed_sessions) t`,
  differences: `select to_jsonb(t) - '{file_id,case_id,revised_by}'::text[] from (select *, ${FILE} from differences) t`,
  disputes: `select jsonb_build_array(subject, cause, sessions, amount, open_amount, status) from dispute_cases`,
  statements: `select to_jsonb(t) - '{id,due_date,payable_due_date}'::text[] from netting_statements t`,
  invoices: `select jsonb_build_array(partner, period, kind, status, number, subtotal, tax, total, lines) from invoices`,
};

/** Everything that bears on money, without the ids and times that differ from one run to another. */
export async function readBooks(url: string): Promise<Record<string, string[]>> {
  const sql = postgres(url, { max: 1, connection: { TimeZone: 'UTC' } });
  try {
    const books: Record<string, string[]> = {};
    for (const [name, query] of Object.entries(BOOKS)) {
      const rows = await sql.unsafe(`select value::text from (${query}) q (value) order by 1`);
      books[name] = rows.map(({ value }) => value);
    }
    return books;
  } finally {
    await sql.end();
  }
}
