'use client';
import { useState, type ReactNode } from 'react';
import {
  Amount,
  Checkbox,
  Form,
  formatAmount,
  formatDay,
  Notice,
  SelectField,
  type FormAction,
  type Option,
} from '@/components/ui';
import { abs, isZero, type Decimal } from '@/lib/core/money/decimal';
import type { Item } from '@/lib/settlement/payments/open-items';
import { spreadBasis, spreadPayment } from '@/lib/settlement/payments/spread-payment';

interface MatchFormProps {
  action: FormAction;
  partners: Option[];
  items: Item[];
  /** Whose it is, and what it pays, as far as we can tell. */
  start: { partner: string; invoiceIds: number[] };
  cash: Decimal;
  currency: string;
  incoming: boolean;
}

export function MatchForm({ action, partners, items, start, cash, currency, incoming }: MatchFormProps): ReactNode {
  const [partner, setPartner] = useState(start.partner);
  const [ticked, setTicked] = useState(start.invoiceIds);
  const theirs = items.filter((item) => item.partner === partner);
  const chosen = theirs.filter(({ id }) => ticked.includes(id));
  const { excess, shortfall } = spreadPayment(chosen, incoming ? 1 : -1, cash);
  const fee = incoming ? shortfall : excess;
  const result = !isZero(excess)
    ? `${formatAmount(excess, currency)} stays on the partner’s account, for a later invoice.`
    : !isZero(shortfall) && `${formatAmount(shortfall, currency)} stays outstanding.`;

  return (
    <Form action={action} submit="Match">
      <input type="hidden" name="shown" value={spreadBasis(chosen, cash)} />
      <SelectField
        name="partner"
        label="Partner"
        placeholder="Choose a partner"
        options={partners}
        value={partner}
        onChange={(event) => setPartner(event.target.value)}
      />
      {partner && (
        <fieldset className="space-y-2.5">
          <legend className="mb-2 text-[13px] font-medium">Open invoices in {currency}</legend>
          {theirs.length === 0 && <p className="text-[13px] text-muted">There are none.</p>}
          {theirs.map(({ id, number, direction, dueDate, balance }) => (
            <div key={id} className="flex items-start justify-between gap-3 text-[13px]">
              <Checkbox
                name="invoiceIds[]"
                value={id}
                label={number}
                hint={`${direction === 'inbound' ? 'Ours' : 'Theirs'}, due ${formatDay(dueDate)}`}
                checked={ticked.includes(id)}
                onChange={(event) =>
                  setTicked(event.target.checked ? [...ticked, id] : ticked.filter((other) => other !== id))
                }
              />
              <Amount value={balance} currency={currency} />
            </div>
          ))}
        </fieldset>
      )}
      {partner && (result || chosen.length > 0) && (
        <Notice tone={result ? 'info' : 'success'}>{result || 'This settles them exactly.'}</Notice>
      )}
      {chosen.length > 0 && !isZero(fee) && (
        <Checkbox name="differenceIsFee" label={`Book the ${formatAmount(abs(fee), currency)} as a bank fee instead`} />
      )}
    </Form>
  );
}
