import type { ReactNode } from 'react';
import { Amount, formatPeriod, Table } from '@/components/ui';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, add, compare, isZero } from '@/lib/core/money/decimal';
import type { StatementDraft } from '@/lib/settlement/statements/plan-close';
import { duePayments } from '@/lib/settlement/statements/statements';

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

/** The preview and the closed month look alike, because they are the same figures. */
export function StatementTable({ label, rows }: { label: string; rows: StatementRow[] }): ReactNode {
  return (
    <Table
      label={label}
      columns={[
        { key: 'partner', header: 'Partner' },
        { key: 'receivable', header: 'Receivable', align: 'right', hideBelow: 'md' },
        { key: 'payable', header: 'Payable', align: 'right', hideBelow: 'md' },
        { key: 'outcome', header: 'Settlement', bare: true, align: 'right' },
        { key: 'invoice', header: 'Our invoice', align: 'right' },
        ...(rows.some((row) => row.files) ? [{ key: 'files', header: 'Statement', align: 'right' } as const] : []),
      ]}
      rows={rows.map(({ statement, invoice, files }, index) => {
        const { period, partner, currency, position } = statement;
        const amount = (value: string): ReactNode => (
          <Amount value={value} currency={currency} places={position.decimalPlaces} />
        );
        return {
          id: partner + currency,
          href: `/netting?period=${period}&partner=${partner}`,
          cells: {
            partner: statement.parties.partner.name,
            receivable: amount(position.receivable),
            payable: amount(position.payable),
            outcome: <Outcome statement={statement} above={rows.slice(0, index).map((row) => row.statement)} />,
            invoice: invoice ?? <span className="text-muted">None</span>,
            files,
          },
        };
      })}
      empty="No partner had an agreement or a figure in this month."
    />
  );
}
