import { createHash } from 'node:crypto';
import { sql, type SQL } from 'drizzle-orm';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { exportTable, type ExportedTable } from '@/lib/core/io/export/export-table';
import type { NamedFile } from '@/lib/core/io/export/write-zip';
import { firstDay, lastDay, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { invoiceList } from '@/lib/settlement/invoices/list-invoices';
import { journalList } from '@/lib/settlement/journal/journal-list';
import { monthFiles } from '@/lib/workflows/closing/month-files';
import { checkBooks } from './verify-books';

interface Listing {
  name: string;
  headers: string[];
  /** One column for each header, in their order. */
  query: SQL;
}

const AT = sql`to_char(at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')`;

function listingsOf(period: Period): Listing[] {
  return [
    {
      name: 'approvals',
      headers: ['Time', 'By', 'Action', 'Partner', 'What'],
      query: sql`select ${AT}, actor_name, action, partner, summary from audit_log
        where subject in (
          select 'period:' || ${period}::text
          union all select 'invoice:' || id from invoices where period = ${period}
          union all select 'adjustment:' || id from adjustments where period = ${period}
          union all select 'order:' || id from payment_orders where period = ${period}
        ) order by id`,
    },
    {
      name: 'rates',
      headers: ['Use', 'Date', 'Base', 'Quote', 'Rate'],
      query: sql`select 'Pegged for the month' as use, date::text, base, quote, rate::text from pegs where period = ${period}
        union all select 'Booked in the journal', day::text, currency, (select min(home_currency) from hand_overs), rate::text
        from booked_rates where day between ${firstDay(period)}::date and ${lastDay(period)}::date order by 1 desc, 2, 3, 4`,
    },
    {
      name: 'file-hashes',
      headers: ['File', 'Revision', 'Partner', 'Way', 'Status', 'Bytes', 'SHA-256'],
      query: sql`select f.name, f.revision::text, f.partner, f.flow, f.status, b.size::text, b.sha256
        from clearing_files f left join blobs b on b.id = f.blob_id
        where f.period = ${period} and not f.is_test order by f.partner, f.name, f.revision`,
    },
  ];
}

const fileOf = (name: string, table: () => ExportedTable | Promise<ExportedTable>): NamedFile => ({
  name: `${name}.csv`,
  async *read(): AsyncGenerator<Uint8Array> {
    yield* (await table()).body;
  },
});

const textFile = (name: string, write: () => string | Promise<string>): NamedFile => ({
  name,
  async *read(): AsyncGenerator<Uint8Array> {
    yield Buffer.from(await write());
  },
});

/** The last file lists the hash of every other, in the form that `sha256sum -c` reads. */
function withChecksums(files: NamedFile[]): NamedFile[] {
  const sums: string[] = [];
  const hashed = files.map(({ name, read }) => ({
    name,
    async *read(): AsyncGenerator<Uint8Array> {
      const hash = createHash('sha256');
      for await (const piece of read()) {
        hash.update(piece);
        yield piece;
      }
      sums.push(`${hash.digest('hex')}  ${name}\n`);
    },
  }));
  return [...hashed, textFile('SHA256SUMS', () => sums.join(''))];
}

/** All that an auditor asks for of one closed month. */
export async function auditPack(ctx: Context, period: Period): Promise<NamedFile[]> {
  requireRole(ctx.actor, FINANCE);
  const summary = `Downloaded the auditor’s pack for ${monthName(period)}.`;
  await inTransaction(ctx, (tx) =>
    recordAudit(tx, { action: 'month.audit-pack', summary, subject: `period:${period}` }),
  );
  const listings = listingsOf(period).map(({ name, headers, query }) =>
    fileOf(name, async () => {
      const rows = (await ctx.db.execute<Record<string, string>>(query)).map((row) => Object.values(row));
      const columns = headers.map((header, place) => ({ header, value: (row: string[]): string => row[place] }));
      return exportTable({ name, rows, columns }, 'csv');
    }),
  );
  return withChecksums([
    ...(await monthFiles(ctx, period)),
    fileOf('invoices', () => invoiceList(ctx).export({ period })),
    fileOf('journal', () => journalList(ctx).export({ from: firstDay(period), to: lastDay(period) })),
    ...listings,
    textFile('verify.json', async () =>
      JSON.stringify({ at: ctx.now(), ...(await checkBooks(ctx.db, period)) }, null, 2),
    ),
  ]);
}
