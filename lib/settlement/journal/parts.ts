import { sql, type SQL } from 'drizzle-orm';
import type { Day } from '@/lib/core/time/calendar';

/** One row of the books as the journal has it. Parts with the same `voucher` are one voucher. */
export type Part = {
  /** Null on what was undone, and on its reversal. */
  key: string | null;
  /** In `journal_parts`. Null while it is worked out from the books. */
  storedId: number | null;
  handOverId: number | null;
  voucher: string;
  name: string;
  day: Day;
  partner: string | null;
  place: string;
};

const INVOICE_DAY = sql`coalesce(i.issue_date, i.created_at::date)`;
const MONTH_END = sql`((period || '-01')::date + interval '1 month - 1 day')::date`;

/** What is booked after a hand-over is dated after the days that it covered. */
export const FIRST_OPEN_DAY = sql`(select max(least(through + 1, (made_at at time zone 'UTC')::date)) from hand_overs)`;

/** Which rows are booked, on which day and in which order. The drafts give each key its postings. */
const booked = (ofPartners: SQL, since: SQL): SQL => sql`
  with accrued as not materialized (
    select concat_ws(':', partner, period, direction, paid_in) as month, partner, period, direction, paid_in as currency,
      ${MONTH_END} as day, min(id) * 2 + (direction = 'outbound')::int as id
    from netting_statements, lateral (values ('inbound', payment_currency, receivable_amount - documented_receivable),
      ('outbound', payable_currency, payable_amount - documented_payable)) sides (direction, paid_in, amount)
    where sides.amount <> 0 and ${ofPartners} and (${since} = '-infinity' or period >= least(to_char(${since}, 'YYYY-MM'),
      (select min(period || '') from invoices i where ${INVOICE_DAY} >= ${since})))
    group by partner, period, direction, paid_in)
  select 'invoice:' || id as key, id::text as name, ${INVOICE_DAY} as day, currency, partner, 1e10 + id as place
    from invoices i where status = 'issued'
  union all select 'change:' || c.id, 'CHANGE-' || c.id, made_on, currency, partner, 2e10 + c.id
    from invoice_changes c join invoices i on i.id = c.invoice_id where approved <> 0
  union all select 'entry:' || id, 'BANK-' || id, booked_on, currency, partner, 3e10 + id
    from bank_entries where status in ('matched', 'fee')
  union all select 'settled:' || id, 'BANK-' || id, booked_on, settled_currency, partner, 3e10 + id + 0.5
    from bank_entries where settled_currency is not null
  union all select 'share:' || s.id,
      coalesce('BANK-' || payment_id, case s.kind when 'write-off' then 'WRITEOFF-' || s.id else 'SETOFF-' || partner end),
      paid_on, currency, partner, 4e10 + s.id
    from invoice_allocations s join invoices i on i.id = s.invoice_id
  union all select 'refund:' || id || ':' || refunded_id, 'BANK-' || id, booked_on, coalesce(settled_currency, currency),
      partner, 5e10 + id
    from refunds join bank_entries on id = entry_id
  union all select 'accrual:' || month, 'ACCRUAL-' || month, day, currency, partner, 6e10 + id from accrued
  union all select 'accrued:' || month, 'ACCRUED-' || month, greatest(a.day, max(${INVOICE_DAY})), currency, partner, 7e10 + a.id
    from accrued a join invoices i using (partner, period, direction, currency)
    where status = 'issued' and credits_invoice_id is null and move_in_id is null
    group by month, a.day, a.id, currency, partner`;

export interface PartScope {
  /** A condition on the column `partner`. */
  ofPartners?: SQL;
  /** Only parts from this day on. It must lie after the first open day, to which older ones can be moved. */
  since?: Day;
}

/** A subquery with the columns of a `Part`. Postgres would not narrow its branches by a condition from outside. */
export function partsOf({ ofPartners = sql`true`, since }: PartScope = {}): SQL {
  const from = sql`${since ?? '-infinity'}::text::date`;
  return sql`(
  select *, concat_ws(' ', name, day, currency, "handOverId") as voucher from (
    select key, null::int as "storedId", null::int as "handOverId", name, greatest(day, ${FIRST_OPEN_DAY}) as day,
      currency, partner, place
    from (${booked(ofPartners, from)}) booked
    where ${ofPartners} and day >= ${from} and not exists (select from journal_parts stored where stored.key = booked.key)
    union all
    select key, id, hand_over_id, name, case when hand_over_id is null then greatest(day, ${FIRST_OPEN_DAY}) else day end,
      voucher ->> 'currency', partner, place
    from journal_parts where ${ofPartners} and day >= ${from}) dated)`;
}
