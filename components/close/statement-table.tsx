import type { ReactNode } from 'react';
import { Amount, formatPeriod, Table } from '@/components/ui';
import { currencyPlaces } from '@/lib/money/currency';
import { abs, compare } from '@/lib/money/decimal';
import type { StatementDraft } from '@/lib/settlement/plan-close';

export interface StatementRow {
  statement: StatementDraft;
  invoice: ReactNode;
  files?: ReactNode;
}

function Outcome({ statement }: { statement: StatementDraft }): ReactNode {
  const { amount, paymentCurrency, carriedTo, rate, broughtForward } = statement;
  const sign = compare(amount, '0');
  if (!rate && Number(statement.balance) !== 0) return <span className="text-danger">No rate</span>;
  if (sign === 0) return <span className="text-muted">Nothing to pay</span>;
  return (
    <>
      <span className="text-muted">
        {carriedTo ? `Carried to ${formatPeriod(carriedTo)}` : sign > 0 ? 'They pay' : 'We pay'}
      </span>{' '}
      <Amount
        value={carriedTo ? amount : abs(amount)}
        currency={paymentCurrency}
        places={currencyPlaces(paymentCurrency)}
        className="font-semibold"
      />
      {Number(broughtForward) !== 0 && (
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
        { key: 'outcome', header: 'Settlement', align: 'right' },
        { key: 'invoice', header: 'Our invoice', align: 'right' },
        ...(rows.some((row) => row.files) ? [{ key: 'files', header: 'Statement', align: 'right' } as const] : []),
      ]}
      rows={rows.map(({ statement, invoice, files }) => {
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
            outcome: <Outcome statement={statement} />,
            invoice: invoice ?? <span className="text-muted">None</span>,
            files,
          },
        };
      })}
      empty="No partner had an agreement or a figure in this month."
    />
  );
}
