import { BookOpen, Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import { ButtonLink, Card, DayText, EmptyState, FormDialog, ListTable, TextField, type Cells } from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { dayOf } from '@/lib/core/time/calendar';
import { handOverList } from '@/lib/settlement/journal/hand-over';
import { journalList, type JournalLine } from '@/lib/settlement/journal/journal-list';
import { handOverJournal } from '../actions';

export const metadata = { title: 'Journal' };

/** What concerns a whole voucher stands on its first two lines. */
const CELLS: Cells<JournalLine> = {
  date: ({ place, date, handOverId }) =>
    place === 0 ? (
      <DayText value={date} />
    ) : (
      place === 1 &&
      handOverId && (
        <span className="inline-flex items-center gap-1 text-xs text-muted">
          <Check className="size-3.5 text-success" /> Hand-over {handOverId}
        </span>
      )
    ),
  reference: ({ place, reference, description, partner }) =>
    place === 0 ? (
      <span className="font-medium">{reference}</span>
    ) : (
      place === 1 && <span className="text-muted">{[description, partner].filter(Boolean).join(' · ')}</span>
    ),
  account: ({ account, accountNumber, taxCode }) =>
    [accountNumber, account, taxCode && `(${taxCode})`].filter(Boolean).join(' '),
  debit: ({ debit, currency }) => debit && { amount: { value: debit, currency } },
  credit: ({ credit, currency }) => credit && { amount: { value: credit, currency } },
  home: ({ home, homeCurrency }) =>
    home ? (
      { amount: { value: home, currency: homeCurrency, className: 'text-muted' } }
    ) : (
      <span className="text-warning">No rate</span>
    ),
};

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const [page, handOvers] = await Promise.all([journalList(ctx).page(params), handOverList(ctx).page(params)]);
  const today = dayOf(ctx.now());
  const handOver = (
    <FormDialog
      variant="primary"
      trigger="Hand over"
      title="Hand over to the accounts"
      description="One file takes every voucher that no earlier one took. Those vouchers never change again, and the home currency is fixed. Set your account numbers and tax codes under Settings first."
      action={handOverJournal}
      submit="Hand over"
    >
      <TextField required name="through" label="Up to and including" type="date" max={today} defaultValue={today} />
    </FormDialog>
  );
  const file = (id: number, format: string, label: string): ReactNode => (
    <ButtonLink download size="sm" href={`/api/payments/hand-overs/${id}?format=${format}`}>
      {label}
    </ButtonLink>
  );
  return (
    <>
      <PaymentsHeader
        active="Journal"
        description="Invoices, payments and accruals as double entries, in their own currency and in ours."
        actions={FINANCE.includes(ctx.actor.role) && handOver}
      />
      {handOvers.total !== 0 && (
        <Card flush>
          <ListTable
            flush
            label="Hand-overs"
            page={handOvers}
            cells={{
              files: ({ id }) => (
                <span className="inline-flex gap-2">
                  {file(id, 'csv', 'CSV')}
                  {file(id, 'xlsx', 'Excel')}
                </span>
              ),
            }}
          />
        </Card>
      )}
      <ListTable
        label="Journal"
        page={page}
        cells={CELLS}
        exportHref="/api/payments/export/journal"
        empty={
          <EmptyState icon={BookOpen} title="Nothing is booked yet">
            The journal begins with the first closed month.
          </EmptyState>
        }
      />
    </>
  );
}
