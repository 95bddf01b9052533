import { sql } from 'drizzle-orm';
import type { Check } from './check';

// From files to months, invoices and payments.

const ACCOUNT = sql`period, partner, currency, direction`;

export const MONEY_CHECKS: Check[] = [
  {
    // A month whose files changed after its close is compared with them by every netting, which posts the difference.
    title: 'Each closed month is the sum of its files',
    query: sql`
      select format('%s, %s, %s: closed at %s %s, but its files come to %s and no late change is noted', period, partner, direction,
        coalesce(c.charges + c.taxes, 0), currency, coalesce(f.charges + f.taxes, 0)) as problem
      from closed_figures c
      full join (
        select ${ACCOUNT}, sum(owed_charges) as charges, sum(owed_taxes) as taxes
        from clearing_files where role = 'bill' and period in (select period from closed_periods) group by ${ACCOUNT}
      ) f using (${ACCOUNT})
      where (coalesce(c.charges, 0), coalesce(c.taxes, 0)) <> (coalesce(f.charges, 0), coalesce(f.taxes, 0))
        and (period, partner) not in (select period, partner from late_changes)`,
  },
  {
    title: 'The list of open invoices follows their balances',
    query: sql`
      select format('%s of %s has %s outstanding, and is %s the list', number, partner, outstanding,
        case when listed.invoice_id is null then 'not on' else 'on' end) as problem
      from invoices join invoice_balances on invoice_id = id left join open_invoices listed using (invoice_id)
      where (outstanding <> 0 or unapproved <> 0) <> (listed.invoice_id is not null)`,
  },
  {
    title: 'Each netting statement is its month with its terms and adjustments',
    query: sql`
      select format('The statement of %s for %s states %s receivable and %s payable, but the month comes to %s and %s', period, partner,
        position ->> 'receivable', position ->> 'payable', coalesce(receivable, 0), coalesce(payable, 0)) as problem
      from netting_statements
      left join (
        select period, partner, currency,
          sum(amount) filter (where direction = 'inbound') as receivable, sum(amount) filter (where direction = 'outbound') as payable
        from (
          select ${ACCOUNT}, charges + taxes + terms_charge + terms_tax as amount from closed_figures
          union all select ${ACCOUNT}, charge + tax from adjustments
        ) parts group by period, partner, currency
      ) months using (period, partner, currency)
      where ((position ->> 'receivable')::numeric, (position ->> 'payable')::numeric, balance) <>
        (coalesce(receivable, 0), coalesce(payable, 0), coalesce(receivable, 0) - coalesce(payable, 0) - documented + brought_forward)`,
  },
  {
    title: "Each month's invoice is its receivable, converted",
    query: sql`
      select format('%s for %s should be invoiced at %s %s, but %s', s.period, s.partner, due.total - s.documented_receivable, s.payment_currency,
        coalesce('its invoice is for ' || i.total, 'it has no invoice')) as problem
      from netting_statements s
      left join (
        select period, partner, currency, sum(charge) as charge, sum(tax) as tax
        from (
          select ${ACCOUNT}, charges + terms_charge as charge, taxes + terms_tax as tax from closed_figures
          union all select ${ACCOUNT}, charge, tax from adjustments
        ) parts where direction = 'inbound' group by period, partner, currency
      ) m using (period, partner, currency)
      cross join lateral (
        select coalesce(round(m.charge * s.rate, scale(s.receivable_amount)) + round(m.tax * s.rate, scale(s.receivable_amount)), 0) as total
      ) due
      left join invoices i on (i.period, i.partner, i.file_currency) = (s.period, s.partner, s.currency)
        and i.direction = 'inbound' and i.credits_invoice_id is null
      where due.total <> s.receivable_amount or due.total - s.documented_receivable <> coalesce(case i.kind when 'credit' then -i.total else i.total end, 0)`,
  },
  {
    title: "Each invoice's lines add up, and its credits stay within it",
    query: sql`
      select format('The lines of %s come to %s and %s tax, not %s and %s', coalesce(number, 'draft ' || id), l.amount, l.tax, subtotal, i.tax) as problem
      from invoices i, lateral (
        select coalesce(sum(amount), 0) as amount, coalesce(sum(tax), 0) as tax from jsonb_to_recordset(i.lines) as l (amount numeric, tax numeric)
      ) l
      where (direction = 'inbound' or self_billed) and (l.amount, l.tax) <> (subtotal, i.tax)
      union all
      select format('%s is for %s, but %s is credited', i.number, i.total, sum(c.total))
      from invoices i join invoices c on c.credits_invoice_id = i.id group by i.id having sum(c.total) > i.total`,
  },
  {
    title: 'Our invoices are numbered without a gap, and each has its documents',
    query: sql`
      select format('Series %s has reached number %s, but has %s documents up to number %s', series, coalesce(last, 0), coalesce(issued, 0), coalesce(highest, issued_before, 0)) as problem
      from invoice_counters
      full join (
        select substring(number from '^(.*)-') as series, count(*) as issued, max(substring(number from '[0-9]+$')::int) as highest
        from invoices where (direction = 'inbound' or self_billed) and number is not null and move_in_id is null group by 1
      ) numbers using (series)
      where last - issued_before is distinct from coalesce(issued, 0) or last is distinct from coalesce(highest, issued_before)
      union all
      select format('%s lacks its PDF or its XML', number) from invoices
      where (direction = 'inbound' or self_billed) and status = 'issued' and move_in_id is null and (pdf_blob_id is null or xml_blob_id is null)`,
  },
  {
    title: 'Each payment is spent once, on issued invoices of its partner and currency',
    query: sql`
      with shares as (
        select a.*, i.partner, i.currency, i.status, case i.direction when 'inbound' then a.amount else -a.amount end as received
        from invoice_allocations a join invoices i on i.id = a.invoice_id
      )
      select format('The bank entry of %s for %s %s has %s applied, but its invoices took %s', e.booked_on, e.amount, e.currency,
        e.applied, abs(coalesce(sum(s.received), 0))) as problem
      from bank_entries e left join shares s on s.payment_id = e.id and s.kind = 'payment'
      group by e.id having coalesce(sum(s.received), 0) <> sign(e.amount) * e.applied
      union all
      select format('The bank entry of %s for %s %s has %s refunded, but its refunds come to %s', booked_on, e.amount, currency, refunded, r.amount)
      from bank_entries e, lateral (select coalesce(sum(amount), 0) as amount from refunds where e.id in (entry_id, refunded_id)) r
      where refunded <> r.amount
      union all
      select format('The batch debit of %s is for %s %s, but its parts come to %s', e.booked_on, e.amount, e.currency, sum(part.amount))
      from bank_entries e left join bank_entries part on part.batch_id = e.id
      where e.status = 'batch' group by e.id having sum(part.amount) is distinct from e.amount
      union all
      select format('Invoice %s has %s written off, but %s is approved for that', invoice_id, sum(booked), sum(approved))
      from (
        select invoice_id, amount as booked, 0 as approved from invoice_allocations where kind = 'write-off'
        union all select invoice_id, 0, amount from write_offs where status = 'approved'
      ) written group by invoice_id having sum(booked) <> sum(approved)
      union all
      select format('Invoice %s is paid %s by no bank entry of %s in %s', s.invoice_id, s.amount, s.partner, s.currency)
      from shares s left join bank_entries e on e.id = s.payment_id
      where s.status <> 'issued' or (s.kind = 'payment' and (e.partner, coalesce(e.settled_currency, e.currency)) is distinct from (s.partner, s.currency))
      union all
      select format('The invoices set off with %s differ by %s %s', partner, sum(received), currency)
      from shares where kind = 'netting' group by partner, currency having sum(received) <> 0`,
  },
];
