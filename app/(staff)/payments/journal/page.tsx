import { BookOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { RANGE_FILTERS } from '@/components/payments/date-range';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { Amount, DataTable, DayText, EmptyState, pageInMemory, readTableQuery } from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { dayRangeFilter, siftFilters } from '@/lib/core/lists/filters';
import { compare, negate } from '@/lib/core/money/decimal';
import { journal } from '@/lib/settlement/journal/journal';

export const metadata = { title: 'Journal' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { understood: params, refused } = siftFilters(dayRangeFilter, await searchParams);
  const lines = (await journal(ctx, params)).toReversed().flatMap((voucher, number) =>
    voucher.postings.map((posting, place) => ({
      ...voucher,
      ...posting,
      id: `${number}.${place}`,
      first: place === 0,
    })),
  );
  const { rows, total } = pageInMemory(lines, readTableQuery(params));
  return (
    <>
      <PaymentsHeader
        active="Journal"
        description="Invoices and payments as double entries. Each voucher balances in its own currency."
      />
      <DataTable
        label="Journal"
        total={total}
        filters={RANGE_FILTERS}
        refused={refused}
        exportHref="/api/payments/export/journal"
        columns={[
          { key: 'day', header: 'Date', bare: true },
          { key: 'reference', header: 'Reference', bare: true },
          { key: 'description', header: 'Description', hideBelow: 'lg' },
          { key: 'partner', header: 'Partner', hideBelow: 'md' },
          { key: 'account', header: 'Account', bare: true },
          { key: 'debit', header: 'Debit', align: 'right' },
          { key: 'credit', header: 'Credit', align: 'right' },
        ]}
        rows={rows.map(({ id, first, date, reference, description, partner, account, amount, currency }, place) => ({
          id,
          cells: {
            ...((first || place === 0) && { day: <DayText value={date} />, reference, description, partner }),
            account,
            debit: compare(amount, '0') > 0 && <Amount value={amount} currency={currency} />,
            credit: compare(amount, '0') < 0 && <Amount value={negate(amount)} currency={currency} />,
          },
        }))}
        empty={
          <EmptyState icon={BookOpen} title="Nothing is booked yet">
            The journal begins with the first issued invoice.
          </EmptyState>
        }
      />
    </>
  );
}
