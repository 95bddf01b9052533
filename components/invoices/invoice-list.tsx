import { ReceiptText } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  ButtonLink,
  Card,
  DataTable,
  DayText,
  EmptyState,
  filterHref,
  formatAmount,
  formatPeriod,
  pageInMemory,
  param,
  readTableQuery,
  Stat,
  StatGrid,
  type Filter,
  type Params,
  type Tone,
} from '@/components/ui';
import type { Actor } from '@/lib/core/auth/actor';
import { INVOICE_STATES, invoiceTitle } from '@/lib/settlement/invoices/documents/invoice';
import type { ListedInvoice } from '@/lib/settlement/invoices/list-invoices';
import { siftFilters } from '@/lib/core/lists/filters';
import { sum } from '@/lib/core/money/decimal';
import { filterInvoices, inState, invoiceFilterSchema, isSentBy, signed } from './invoice-filter';
import { STATE_LOOKS, StateBadge } from './state-badge';

interface InvoiceListProps {
  actor: Actor;
  invoices: ListedInvoice[];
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
function outstanding(invoices: ListedInvoice[]): string {
  const currencies = [...new Set(invoices.map((invoice) => invoice.currency))].sort();
  const totals = currencies.map((currency) =>
    formatAmount(
      sum(invoices.filter((each) => each.currency === currency).map((each) => each.balance?.outstanding ?? '0')),
      currency,
    ),
  );
  return totals.length > 2 ? `In ${totals.length} currencies` : totals.join(' · ');
}

export function InvoiceList({ actor, invoices, names, params, bulkActions }: InvoiceListProps): ReactNode {
  const isPartner = actor.role === 'partner';
  if (invoices.length === 0) {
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
  const query = readTableQuery(params, { sorts: ['period', 'number', 'partner', 'due'], defaultSort: '-period' });
  const { understood, refused } = siftFilters(invoiceFilterSchema, params);
  const { rows, total } = pageInMemory(
    filterInvoices(actor, invoices, understood, names),
    { ...query, q: undefined },
    {
      sorts: {
        period: (row) => row.period,
        number: (row) => row.number,
        partner: (row) => names.get(row.partner),
        due: (row) => row.dueDate,
      },
    },
  );
  const states = INVOICE_STATES.filter((state) => !isPartner || state !== 'draft');
  const periods = [...new Set(invoices.map((invoice) => invoice.period))];
  const filters: Filter[] = [
    {
      key: 'side',
      label: 'Side',
      options: [
        { value: 'sent', label: 'Sent' },
        { value: 'received', label: 'Received' },
      ],
    },
    {
      key: 'state',
      label: 'Status',
      options: [
        { value: 'unpaid', label: 'Not yet paid' },
        ...states.map((value) => ({ value, label: STATE_LOOKS[value].label })),
      ],
    },
    { key: 'period', label: 'Month', options: periods.map((value) => ({ value, label: formatPeriod(value) })) },
    ...(isPartner
      ? []
      : [{ key: 'partner', label: 'Partner', options: [...names].map(([value, label]) => ({ value, label })) }]),
  ];

  return (
    <>
      <StatGrid>
        {SUMMARIES.filter(({ state }) => !isPartner || state !== 'draft').map(({ label, state, side, tone }) => {
          const found = invoices.filter(
            (invoice) => inState(invoice, state) && (!side || isSentBy(actor, invoice) === (side === 'sent')),
          );
          const active = param(params, 'state') === state && param(params, 'side') === side;
          return (
            <Stat
              key={label}
              {...{ label, active }}
              tone={found.length ? tone : undefined}
              value={found.length}
              hint={side && outstanding(found)}
              href={filterHref({}, active ? {} : { state, side })}
            />
          );
        })}
      </StatGrid>
      <DataTable
        label="Invoices"
        defaultSort="-period"
        search={isPartner ? 'Search by number' : 'Search number or partner'}
        exportHref="/api/invoices/export"
        {...{ filters, refused, total, bulkActions }}
        columns={[
          { key: 'number', header: 'Document', sortable: true },
          { key: 'partner', header: isPartner ? 'Side' : 'Partner', sortable: !isPartner, bare: true },
          { key: 'period', header: 'Month', bare: true, sortable: true },
          { key: 'state', header: 'Status' },
          { key: 'due', header: 'Due', sortable: true, hideBelow: 'md' },
          { key: 'total', header: 'Total', align: 'right' },
          { key: 'outstanding', header: 'Outstanding', align: 'right', hideBelow: 'md' },
        ]}
        rows={rows.map((invoice) => {
          const sent = isSentBy(actor, invoice);
          const party = (
            <>
              <span className="text-muted">{sent ? 'To' : 'From'}</span> {names.get(invoice.partner) ?? invoice.partner}
            </>
          );
          return {
            id: invoice.id,
            href: `${isPartner ? '/portal' : ''}/invoices/${invoice.id}`,
            selectable: invoice.state === 'draft',
            cells: {
              number: invoiceTitle(invoice),
              partner: isPartner ? (sent ? 'Sent' : 'Received') : party,
              period: formatPeriod(invoice.period),
              state: <StateBadge invoice={invoice} />,
              due: <DayText value={invoice.kind === 'invoice' ? invoice.dueDate : null} />,
              total: <Amount value={signed(invoice, invoice.total)} currency={invoice.currency} />,
              outstanding: <Amount value={invoice.balance?.outstanding} currency={invoice.currency} />,
            },
          };
        })}
      />
    </>
  );
}
