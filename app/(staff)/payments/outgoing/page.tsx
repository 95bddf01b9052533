import { CircleCheck, Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import {
  Amount,
  Badge,
  ButtonLink,
  Card,
  Checkbox,
  DataTable,
  DayText,
  EmptyState,
  formatAmount,
  formatPeriod,
  FormDialog,
  pageInMemory,
  readTableQuery,
  Table,
  TextArea,
  TextField,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { orderReference } from '@/lib/settlement/payments/find-match';
import { listOrders, type ListedOrder } from '@/lib/settlement/payments/make-payment-file';
import { proposePayments } from '@/lib/settlement/payments/propose-payments';
import { dayOf } from '@/lib/core/time/calendar';
import { cancel, order } from '../actions';

export const metadata = { title: 'Payments to make' };

const STATUSES = {
  ordered: <Badge tone="info">Awaiting the bank</Badge>,
  paid: <Badge tone="success">Paid</Badge>,
  cancelled: <Badge tone="neutral">Cancelled</Badge>,
};

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const mayAct = FINANCE.includes(ctx.actor.role);
  const [proposals, orders] = await Promise.all([proposePayments(ctx), listOrders(ctx)]);
  const shown = pageInMemory(orders, readTableQuery(await searchParams));
  const ready = proposals.filter(({ obstacle }) => !obstacle);
  const today = dayOf(ctx.now());
  const makeFile = (
    <FormDialog
      trigger="Make payment file"
      variant="primary"
      disabled={ready.length === 0}
      title="Make a payment file"
      description="One ISO 20022 pain.001 file for your bank. These invoices will not be offered for payment again."
      action={order}
      submit="Make file"
    >
      {ready.map(({ key, name, amount, currency, period, account }) => (
        <Checkbox
          key={key}
          name="keys[]"
          value={key}
          defaultChecked
          label={`${formatAmount(amount, currency)} to ${name}`}
          hint={`${formatPeriod(period)}, account ${account}`}
        />
      ))}
      <TextField name="executeOn" label="Pay on" type="date" min={today} defaultValue={today} />
    </FormDialog>
  );
  const spent = new Set(orders.filter(({ status }) => status !== 'ordered').map(({ fileId }) => fileId));
  return (
    <>
      <PaymentsHeader
        active="To pay"
        description="What we owe each partner net, month by month."
        actions={mayAct && makeFile}
      />
      <Card flush>
        <Table
          label="Payments to make"
          columns={[
            { key: 'partner', header: 'Partner' },
            { key: 'period', header: 'Month', hideBelow: 'sm' },
            { key: 'invoices', header: 'Settles', wrap: true, hideBelow: 'lg' },
            { key: 'due', header: 'Due', hideBelow: 'md' },
            { key: 'amount', header: 'Net to pay', align: 'right' },
            { key: 'status', header: 'Status' },
          ]}
          rows={proposals.map((proposal) => ({
            id: proposal.key,
            href: `/payments/accounts/${proposal.partner}`,
            cells: {
              partner: proposal.name,
              period: formatPeriod(proposal.period),
              invoices: <span className="text-muted">{proposal.items.map(({ number }) => number).join(', ')}</span>,
              due: <DayText value={proposal.dueDate} />,
              amount: <Amount value={proposal.amount} currency={proposal.currency} />,
              status: proposal.obstacle ? (
                <Badge tone="neutral">{proposal.obstacle}</Badge>
              ) : proposal.dueDate < today ? (
                <Badge tone="danger">Overdue</Badge>
              ) : (
                <Badge tone="success">Ready</Badge>
              ),
            },
          }))}
          empty={
            <EmptyState icon={CircleCheck} title="Nothing to pay">
              A month appears here when a partner’s approved invoice comes to more than ours.
            </EmptyState>
          }
        />
      </Card>
      {orders.length > 0 && (
        <section className="space-y-3">
          <h2 className="font-semibold">Orders</h2>
          <DataTable
            label="Payment orders"
            total={shown.total}
            columns={[
              { key: 'reference', header: 'Reference' },
              { key: 'partner', header: 'Partner' },
              { key: 'period', header: 'Month', hideBelow: 'lg' },
              { key: 'day', header: 'Pay on', hideBelow: 'md' },
              { key: 'amount', header: 'Amount', align: 'right' },
              { key: 'status', header: 'Status' },
              { key: 'actions', header: <span className="sr-only">Actions</span>, align: 'right' },
            ]}
            rows={shown.rows.map((row) => ({
              id: row.id,
              cells: {
                reference: (
                  <span title={`In ${row.messageId}, made by ${row.createdBy}`}>{orderReference(row.id)}</span>
                ),
                partner: row.partner,
                period: formatPeriod(row.period),
                day: <DayText value={row.executeOn} />,
                amount: <Amount value={row.amount} currency={row.currency} />,
                status: STATUSES[row.status],
                actions: mayAct && row.status === 'ordered' && (
                  <OrderButtons row={row} withFile={!spent.has(row.fileId)} />
                ),
              },
            }))}
          />
        </section>
      )}
    </>
  );
}

function OrderButtons({ row, withFile }: { row: ListedOrder; withFile: boolean }): ReactNode {
  return (
    <span className="inline-flex gap-1">
      {withFile && (
        <ButtonLink size="sm" download href={`/api/payments/files/${row.fileId}`}>
          <Download /> pain.001
        </ButtonLink>
      )}
      <FormDialog
        size="sm"
        variant="ghost"
        trigger="Cancel"
        title={`Cancel ${orderReference(row.id)}?`}
        description="This does not reach the bank. Cancel only an order that the bank refused or never got, because its invoices can then be paid again. Its file can no longer be downloaded."
        action={cancel.bind(null, row.id)}
        submit="Cancel order"
        danger
      >
        <TextArea name="reason" label="How you know that it was not paid" />
      </FormDialog>
    </span>
  );
}
