import type { ReactNode } from 'react';
import { Amount, formatPeriod, ListTable, type Params } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, add, compare, isZero } from '@/lib/core/money/decimal';
import { duePayments } from '@/lib/settlement/statements/statements';
import type { StatementDraft } from '@/lib/settlement/statements/statement-payments';

export interface StatementRow {
  statement: StatementDraft;
  invoice: ReactNode;
  files?: ReactNode;
}

function Outcome({ statement, above }: { statement: StatementDraft; above: StatementDraft[] }): ReactNode {
  const { partner, position, carriedTo, rate, payableRate, broughtForward } = statement;
  if ((!rate && !isZero(add(position.receivable, broughtForward))) || (!payableRate && !isZero(position.payable)))
    return <span className="text-danger">No rate</span>;
  const stated = above.filter((other) => other.partner === partner).flatMap(duePayments);
  return (
    <>
      {duePayments(statement).map(({ amount, currency, setOff }) => {
        const sign = compare(amount, '0');
        const isRepeat = setOff !== undefined && stated.some((other) => other.currency === currency);
        return sign === 0 || isRepeat ? (
          <div key={currency} className="text-muted">
            {sign === 0 ? 'Nothing to pay' : 'In the net above'}
          </div>
        ) : (
          <div key={currency}>
            <span className="text-muted">
              {carriedTo ? `Carried to ${formatPeriod(carriedTo)}` : sign > 0 ? 'They pay' : 'We pay'}
            </span>{' '}
            <Amount
              value={carriedTo ? amount : abs(amount)}
              currency={currency}
              places={currencyPlaces(currency)}
              className="font-semibold"
            />
          </div>
        );
      })}
      {!isZero(broughtForward) && (
        <div className="text-xs text-muted">
          with <Amount value={broughtForward} currency={statement.currency} signed /> brought forward
        </div>
      )}
    </>
  );
}

interface StatementTableProps {
  ctx: Context;
  params: Params;
  label: string;
  rows: StatementRow[];
}

/** The preview and the closed month look alike, because they are the same figures. */
export async function StatementTable({ ctx, params, label, rows }: StatementTableProps): Promise<ReactNode> {
  const { source, text } = computed(rows);
  const list = defineList(ctx.db, {
    ...source,
    id: ({ statement }) => statement.partner + statement.currency,
    filters: {
      q: search(
        'Search partners',
        text(({ statement }) => `${statement.parties.partner.name} ${statement.partner}`),
      ),
    },
    money: ({ statement }) => ({ currency: statement.currency, places: statement.position.decimalPlaces }),
    columns: {
      partner: { header: 'Partner', value: ({ statement }) => statement.parties.partner.name },
      receivable: {
        header: 'Receivable',
        type: 'amount',
        value: ({ statement }) => statement.position.receivable,
        hideBelow: 'md',
      },
      payable: {
        header: 'Payable',
        type: 'amount',
        value: ({ statement }) => statement.position.payable,
        hideBelow: 'md',
      },
      outcome: { header: 'Settlement', bare: true, align: 'right' },
      invoice: { header: 'Our invoice', align: 'right' },
      files: rows.some((row) => row.files) && { header: 'Statement', align: 'right' },
    },
  });
  const above = (row: StatementRow): StatementDraft[] => rows.slice(0, rows.indexOf(row)).map((each) => each.statement);
  return (
    <ListTable
      flush
      label={label}
      page={await list.page(params)}
      href={({ statement }) => `/netting?period=${statement.period}&partner=${statement.partner}`}
      cells={{
        outcome: (row) => <Outcome statement={row.statement} above={above(row)} />,
        invoice: ({ invoice }) => invoice ?? <span className="text-muted">None</span>,
        files: ({ files }) => files,
      }}
      empty="No partner had an agreement or a figure in this month."
    />
  );
}
