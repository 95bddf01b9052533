import { ReceiptText } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ButtonLink,
  Card,
  EmptyState,
  filterHref,
  formatAmount,
  formatPeriod,
  ListTable,
  Stat,
  StatGrid,
  type Params,
  type Tone,
} from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { INVOICE_STATES, type InvoiceState } from '@/lib/settlement/invoices/documents/invoice';
import {
  invoiceList,
  isSentBy,
  listInvoicedMonths,
  sumInvoices,
  type InvoiceSum,
  type ListedInvoice,
} from '@/lib/settlement/invoices/list-invoices';
import { optionsOf } from '@/lib/core/lists/conditions';
import { STATE_LOOKS, StateBadge } from './state-badge';

interface InvoiceListProps {
  ctx: Context;
  names: Map<string, string>;
  params: Params;
  bulkActions?: ReactNode;
}

interface Summary {
  label: string;
  state: string;
  side?: 'sent' | 'received';
  tone?: Tone;
}

const SUMMARIES: Summary[] = [
  { label: 'Drafts', state: 'draft' },
  { label: 'Awaiting approval', state: 'submitted', tone: 'warning' },
  { label: 'To collect', state: 'unpaid', side: 'sent' },
  { label: 'To pay', state: 'unpaid', side: 'received' },
  { label: 'Overdue', state: 'overdue', tone: 'danger' },
];

/** Currencies are listed, never added. */
function outstanding(sums: InvoiceSum[]): string {
  if (sums.length > 2) return `In ${sums.length} currencies`;
  return sums.map((sum) => formatAmount(sum.outstanding, sum.currency)).join(' · ');
}

export async function InvoiceList({ ctx, names, params, bulkActions }: InvoiceListProps): Promise<ReactNode> {
  const isPartner = ctx.actor.role === 'partner';
  const summaries = SUMMARIES.filter(({ state }) => !isPartner || state !== 'draft');
  const [page, periods, sums] = await Promise.all([
    invoiceList(ctx).page(params),
    listInvoicedMonths(ctx),
    Promise.all(summaries.map(({ state, side }) => sumInvoices(ctx, { state, side }))),
  ]);
  if (periods.length === 0) {
    return (
      <Card>
        <EmptyState
          icon={ReceiptText}
          title="No invoices yet"
          action={!isPartner && <ButtonLink href="/close">Go to month close</ButtonLink>}
        >
          {isPartner
            ? 'They appear here once they are issued.'
            : 'Closing a month drafts an invoice to each partner that we bill.'}
        </EmptyState>
      </Card>
    );
  }
  const labelOf = (state: InvoiceState): string =>
    isPartner && state === 'draft' ? 'Sent back' : STATE_LOOKS[state].label;
  const party = (invoice: ListedInvoice): ReactNode => (
    <>
      <span className="text-muted">{isSentBy(ctx.actor, invoice) ? 'To' : 'From'}</span>{' '}
      {names.get(invoice.partner) ?? invoice.partner}
    </>
  );

  return (
    <>
      <StatGrid>
        {summaries.map(({ label, state, side, tone }, place) => {
          const count = sums[place].reduce((total, each) => total + each.count, 0);
          const active = page.filters.state === state && page.filters.side === side;
          return (
            <Stat
              key={label}
              {...{ label, active }}
              tone={count ? tone : undefined}
              value={count}
              hint={side && outstanding(sums[place])}
              href={filterHref({}, active ? {} : { state, side })}
            />
          );
        })}
      </StatGrid>
      <ListTable
        label="Invoices"
        {...{ page, bulkActions }}
        exportHref="/api/invoices/export"
        href={({ id }) => `${isPartner ? '/portal' : ''}/invoices/${id}`}
        cells={{ state: (invoice) => <StateBadge invoice={invoice} />, ...(!isPartner && { partner: party }) }}
        options={{
          state: [
            { value: 'unpaid', label: 'Not yet paid' },
            ...INVOICE_STATES.map((value) => ({ value, label: labelOf(value) })),
          ],
          period: periods.map((value) => ({ value, label: formatPeriod(value) })),
          partner: !isPartner && optionsOf(names),
        }}
      />
    </>
  );
}
