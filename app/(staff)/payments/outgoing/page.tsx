import { CircleCheck, Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import {
  Badge,
  ButtonLink,
  Card,
  Checkbox,
  EmptyState,
  formatAmount,
  formatPeriod,
  FormDialog,
  ListTable,
  Notice,
  TextArea,
  TextField,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { groupBy } from '@/lib/core/lists/group-by';
import { orderReference } from '@/lib/settlement/payments/find-match';
import { orderList, proposalList, type ListedOrder } from '@/lib/settlement/orders/list-orders';
import { proposePayments } from '@/lib/settlement/orders/propose-payments';
import { dayOf } from '@/lib/core/time/calendar';
import { findStaleOrders } from '@/lib/settlement/orders/stale-orders';
import { cancel, cancelWholeFile, order } from '../actions';

export const metadata = { title: 'Payments to make' };

const STATUSES = {
  ordered: <Badge tone="info">Awaiting the bank</Badge>,
  paid: <Badge tone="success">Paid</Badge>,
  returned: <Badge tone="danger">Returned</Badge>,
  cancelled: <Badge tone="neutral">Cancelled</Badge>,
};

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const mayAct = FINANCE.includes(ctx.actor.role);
  const params = await searchParams;
  const [proposals, orders, stale] = await Promise.all([
    proposePayments(ctx),
    orderList(ctx).page(params),
    findStaleOrders(ctx.db),
  ]);
  const staleFiles = groupBy(stale, ({ order }) => order.fileId);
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
      {ready.map(({ key, name, amount, currency, period, account, refundsEntryId }) => (
        <Checkbox
          key={key}
          name="keys[]"
          value={key}
          defaultChecked
          label={`${formatAmount(amount, currency)} to ${name}`}
          hint={`${refundsEntryId ? 'A refund' : formatPeriod(period)}, account ${account}`}
        />
      ))}
      <TextField name="executeOn" label="Pay on" type="date" min={today} defaultValue={today} />
    </FormDialog>
  );
  return (
    <>
      <PaymentsHeader
        active="To pay"
        description="What we owe each partner net, month by month."
        actions={mayAct && makeFile}
      />
      {[...staleFiles].map(([fileId, wrong]) => (
        <Notice
          key={fileId}
          tone="danger"
          title="A payment file is no longer right"
          actions={mayAct && <CancelFile fileId={fileId} />}
        >
          {wrong.map(({ order, problem }) => (
            <div key={order.id}>{problem}</div>
          ))}
          If the bank has the file already, what it overpays goes on the partner’s account.
        </Notice>
      ))}
      <Card flush>
        <ListTable
          flush
          label="Payments to make"
          page={await proposalList(ctx, proposals).page(params)}
          href={({ partner }) => `/payments/accounts/${partner}`}
          cells={{
            invoices: ({ items }) => (
              <span className="text-muted">
                {items.map(({ number }) => number).join(', ') || 'A refund of money on account'}
              </span>
            ),
            status: ({ obstacle, isRefused, dueDate, refundsEntryId }) =>
              obstacle ? (
                <span className={isRefused ? 'text-danger' : 'text-muted'}>{obstacle}</span>
              ) : dueDate < today && !refundsEntryId ? (
                <Badge tone="danger">Overdue</Badge>
              ) : (
                <Badge tone="success">Ready</Badge>
              ),
          }}
          empty={
            <EmptyState icon={CircleCheck} title="Nothing to pay">
              A month appears here when a partner’s approved invoice comes to more than ours.
            </EmptyState>
          }
        />
      </Card>
      {orders.total !== 0 && (
        <section className="space-y-3">
          <h2 className="font-semibold">Orders</h2>
          <ListTable
            label="Payment orders"
            page={orders}
            cells={{
              reference: ({ id, messageId, createdBy }) => (
                <span title={`In ${messageId}, made by ${createdBy}`}>{orderReference(id)}</span>
              ),
              status: ({ status }) => STATUSES[status],
              actions: (row) =>
                mayAct && row.status === 'ordered' && <OrderButtons row={row} isStale={staleFiles.has(row.fileId)} />,
            }}
          />
        </section>
      )}
    </>
  );
}

function CancelFile({ fileId }: { fileId: number }): ReactNode {
  return (
    <FormDialog
      size="sm"
      trigger="Cancel the file"
      title="Cancel every waiting order of this file?"
      description="This does not reach the bank. Do it only if the bank never got the file, because its invoices can then be paid again."
      action={cancelWholeFile.bind(null, fileId)}
      submit="Cancel its orders"
      danger
    >
      <TextArea name="reason" label="How you know that it was not paid" />
    </FormDialog>
  );
}

function OrderButtons({ row, isStale }: { row: ListedOrder; isStale: boolean }): ReactNode {
  return (
    <span className="inline-flex gap-1">
      {!row.fileIsSpent && !isStale && (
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
