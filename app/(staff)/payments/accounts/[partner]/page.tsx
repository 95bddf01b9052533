import { BookOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { RANGE_FILTERS } from '@/components/payments/date-range';
import {
  Amount,
  DataTable,
  DayText,
  EmptyState,
  FormDialog,
  PageHeader,
  pageInMemory,
  readTableQuery,
  Stat,
  StatGrid,
  Table,
  type Row,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { dayRangeFilter, siftFilters } from '@/lib/core/lists/filters';
import { abs, compare, isZero } from '@/lib/core/money/decimal';
import { statementOfAccount, type CurrencyAccount } from '@/lib/settlement/journal/statement-of-account';
import { setOff } from '../../actions';

export const metadata = { title: 'Statement of account' };

function rowsOf({ currency, opening, lines }: CurrencyAccount): Row[] {
  const brought = {
    id: currency,
    cells: { description: 'Opening balance', balance: <Amount value={opening} currency={currency} /> },
  };
  return [
    ...(isZero(opening) ? [] : [brought]),
    ...lines.map((line, place) => ({
      id: `${currency} ${place}`,
      href: line.invoiceId ? `/invoices/${line.invoiceId}` : `/payments?entry=${line.entryId}`,
      cells: {
        day: <DayText value={line.date} />,
        reference: line.reference,
        description: line.description,
        amount: <Amount value={line.amount} currency={currency} signed />,
        balance: <Amount value={line.balance} currency={currency} />,
      },
    })),
  ];
}

export default async function Page(props: PageProps<{ partner: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { partner } = await props.params;
  const { understood: params, refused } = siftFilters(dayRangeFilter, await props.searchParams);
  const { name, accounts, setOff: preview } = await orNotFound(statementOfAccount(ctx, partner, params));
  const { rows, total } = pageInMemory(accounts.flatMap(rowsOf), readTableQuery(params));
  const setOffButton = (
    <FormDialog
      trigger="Set invoices off"
      title="Set the invoices off against each other?"
      description="In each month the smaller invoice settles as much of the larger, so that only the net stays open. The balance does not change. This cannot be undone."
      action={setOff.bind(null, partner, preview.fingerprint)}
      submit="Set off"
    >
      <div className="rounded-lg border">
        <Table
          label="What is set off"
          columns={[
            { key: 'number', header: 'Invoice' },
            { key: 'side', header: 'Whose' },
            { key: 'amount', header: 'Set off', align: 'right' },
          ]}
          rows={preview.lines.map(({ id, number, direction, amount, currency }) => ({
            id,
            cells: {
              number,
              side: direction === 'inbound' ? 'Ours' : 'Theirs',
              amount: <Amount value={amount} currency={currency} />,
            },
          }))}
        />
      </div>
    </FormDialog>
  );
  return (
    <>
      <PageHeader
        title={name}
        description="Statement of account. Above zero, the partner owes us."
        back={{ href: '/payments/ageing', label: 'Ageing' }}
        actions={preview.lines.length > 0 && FINANCE.includes(ctx.actor.role) && setOffButton}
      />
      {accounts.length > 0 && (
        <StatGrid>
          {accounts.map(({ currency, closing }) => (
            <Stat
              key={currency}
              label={['We owe', 'Balance', 'They owe'][compare(closing, '0') + 1]}
              value={<Amount value={abs(closing)} currency={currency} />}
            />
          ))}
        </StatGrid>
      )}
      <DataTable
        label="Statement of account"
        total={total}
        filters={RANGE_FILTERS}
        refused={refused}
        exportHref={`/api/payments/accounts/${partner}`}
        columns={[
          { key: 'day', header: 'Date' },
          { key: 'reference', header: 'Reference', hideBelow: 'md' },
          { key: 'description', header: 'Description', bare: true },
          { key: 'amount', header: 'Amount', align: 'right' },
          { key: 'balance', header: 'Balance', align: 'right' },
        ]}
        rows={rows}
        empty={<EmptyState icon={BookOpen} title="No invoices or payments yet" />}
      />
    </>
  );
}
