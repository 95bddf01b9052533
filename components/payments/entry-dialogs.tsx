import type { ReactNode } from 'react';
import { Checkbox, formatAmount, formatDay, FormDialog, SelectField, type FormAction } from '@/components/ui';
import { orderReference } from '@/lib/settlement/payments/find-match';
import type { EntryDetail } from '@/lib/settlement/payments/list-entries';

interface Props {
  detail: EntryDetail;
  action: FormAction;
}

export function ReturnDialog({ detail: { returnable }, action }: Props): ReactNode {
  if (returnable.length === 0) return null;
  const options = returnable.map(({ id, amount, currency, partner, bookedOn }) => ({
    value: String(id),
    label: `${formatAmount(amount, currency)}, ${partner}, ${formatDay(bookedOn)}`,
  }));
  return (
    <FormDialog
      trigger="A returned payment"
      title="Which payment came back?"
      description="The invoices that it settled are open again. A difference in the amount is booked as the bank’s fee."
      action={action}
      submit="Book the return"
    >
      <SelectField name="paymentId" label="Payment" options={options} />
    </FormDialog>
  );
}

export function BatchDialog({ detail: { entry, orders }, action }: Props): ReactNode {
  if (orders.length < 2) return null;
  const likely = orders.find(({ currency }) => currency === (entry.instructedCurrency ?? entry.currency));
  return (
    <FormDialog
      trigger="A batch of orders"
      title="Which orders did this debit pay?"
      description="Orders in another currency share the debit in proportion."
      action={action}
      submit="Match the batch"
    >
      {orders.map(({ id, fileId, partner, amount, currency }) => (
        <Checkbox
          key={id}
          name="orderIds[]"
          value={id}
          label={`${orderReference(id)}: ${formatAmount(amount, currency)} to ${partner}`}
          defaultChecked={fileId === likely?.fileId && currency === likely.currency}
        />
      ))}
      <div className="border-t pt-4">
        <Checkbox name="differenceIsFee" label="What the debit has beyond them is the bank’s fee" />
      </div>
    </FormDialog>
  );
}
