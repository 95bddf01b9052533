import { BookOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { DayText, EmptyState, ListTable, type Cells } from '@/components/ui';
import { STAFF } from '@/lib/core/auth/actor';
import { journalList, type JournalLine } from '@/lib/settlement/journal/journal-list';

export const metadata = { title: 'Journal' };

/** What concerns a whole voucher stands on its first line only. */
const CELLS: Cells<JournalLine> = {
  date: ({ place, date }) => place === 0 && <DayText value={date} />,
  reference: ({ place, reference }) => place === 0 && reference,
  description: ({ place, description }) => place === 0 && description,
  partner: ({ place, partner }) => place === 0 && partner,
  debit: ({ debit, currency }) => debit && { amount: { value: debit, currency } },
  credit: ({ credit, currency }) => credit && { amount: { value: credit, currency } },
};

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return (
    <>
      <PaymentsHeader
        active="Journal"
        description="Invoices and payments as double entries. Each voucher balances in its own currency."
      />
      <ListTable
        label="Journal"
        page={await journalList(ctx).page(await searchParams)}
        cells={CELLS}
        exportHref="/api/payments/export/journal"
        empty={
          <EmptyState icon={BookOpen} title="Nothing is booked yet">
            The journal begins with the first issued invoice.
          </EmptyState>
        }
      />
    </>
  );
}
