import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries } from '@/db/schema/payments';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { sum, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { ENTRY_CURRENCY, ON_ACCOUNT } from '@/lib/settlement/ledger/entry-value';
import { MAY_BE_OPEN } from '@/lib/settlement/ledger/open-items';
import { amountColumn } from './amount-column';

export const AGE_BANDS = [
  { label: 'Not due', upTo: 0 },
  { label: '1–30 days', upTo: 30 },
  { label: '31–60 days', upTo: 60 },
  { label: '61–90 days', upTo: 90 },
  { label: 'Over 90 days', upTo: Infinity },
] as const;

const SIDES = { receivable: 'Receivable', payable: 'Payable', unapplied: 'On account' };

export interface AgeingRow {
  partner: string;
  name: string;
  currency: string;
  /** Unapplied: money paid or received that no invoice has taken. */
  side: keyof typeof SIDES;
  /** By AGE_BANDS. Above zero, the partner owes us. */
  bands: Decimal[];
  total: Decimal;
}

type Unapplied = { partner: string; currency: string; amount: Decimal };

/** Money on partners' accounts: above zero where they paid it to us. */
export function loadUnapplied(db: Db): Promise<Unapplied[]> & SQLWrapper {
  const { partner } = bankEntries;
  const rest = sql<string>`sum(${ON_ACCOUNT})`;
  return db
    .select({ partner: sql<string>`${partner}`, currency: ENTRY_CURRENCY, amount: rest })
    .from(bankEntries)
    .where(sql`${bankEntries.status} = 'matched' and ${ON_ACCOUNT} <> 0`)
    .groupBy(partner, ENTRY_CURRENCY)
    .having(sql`${rest} <> 0`);
}

/** Each open invoice and the money on account, from our side, with its days past due. */
function openAmounts(db: Db, today: Day): SQL {
  return sql`select partner, currency, case direction when 'inbound' then 'receivable' else 'payable' end as side,
      ${today}::date - coalesce(due_date, issue_date) as days,
      case direction when 'inbound' then outstanding else -outstanding end as amount
    from invoices join invoice_balances on invoice_id = id where ${MAY_BE_OPEN} and outstanding <> 0
    union all select partner, currency, 'unapplied', 0, -amount from ${loadUnapplied(db)} held (partner, currency, amount)`;
}

/** What is open today, by days past due. */
export function ageingList(ctx: Context): List<AgeingRow> {
  requireRole(ctx.actor, STAFF);
  const limits = AGE_BANDS.slice(0, -1).map(({ upTo }) => upTo + 1);
  const bands = AGE_BANDS.map(
    (_, band) =>
      sql`coalesce(sum(amount) filter (where width_bucket(days, ${`{${limits}}`}::text::int[]) = ${band}), 0)::text`,
  );
  const [partner, currency] = [sql<string>`aged.partner`, sql<string>`aged.currency`];
  const side = sql<AgeingRow['side']>`aged.side`;
  return defineList(ctx.db, {
    from: sql`(select partner, currency, side, json_build_array(${sql.join(bands, sql`, `)}) as bands
      from (${openAmounts(ctx.db, dayOf(ctx.now()))}) open group by partner, currency, side) aged`,
    select: {
      ...{ partner, currency, side },
      name: sql<string>`coalesce((select name from operators where wri_code = ${partner}), ${partner})`,
      bands: sql<Decimal[]>`aged.bands`,
    },
    toRows: (found) =>
      found.map((row) => ({ ...row, bands: row.bands.map((band) => sum([band])), total: sum(row.bands) })),
    pageSize: 30,
    id: (row) => `${row.partner} ${row.side} ${row.currency}`,
    order: [partner, currency, sql`array_position(${`{${Object.keys(SIDES)}}`}::text::text[], ${side})`],
    columns: {
      name: { header: 'Partner' },
      side: { header: 'Side', value: (row) => SIDES[row.side] },
      ...Object.fromEntries(AGE_BANDS.map(({ label }) => [label, { header: label, type: 'amount', hideBelow: 'md' }])),
      total: { header: 'Total', type: 'amount' },
    },
    export: {
      name: 'ageing',
      columns: [
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Side', value: (row) => row.side },
        { header: 'Currency', value: (row) => row.currency },
        ...AGE_BANDS.map(({ label }, band) => amountColumn<AgeingRow>(label, (row) => row.bands[band])),
        amountColumn('Total', (row) => row.total),
      ],
    },
  });
}
