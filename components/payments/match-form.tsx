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
  TextField,
  type FormAction,
  type Option,
} from '@/components/ui';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare, divide, isDecimal, isZero, round, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Cash } from '@/lib/settlement/ledger/entry-value';
import type { Item } from '@/lib/settlement/ledger/open-items';
import { spreadBasis, spreadPayment } from '@/lib/settlement/payments/spread-payment';

interface MatchFormProps {
  action: FormAction;
  partners: Option[];
  items: Item[];
  /** Whose it is, and what it pays, as far as we can tell. */
  start: { partner: string; invoiceIds: number[] };
  /** Neither has a sign. */
  cash: Cash;
  instructed?: Cash;
  incoming: boolean;
}

const typed = (text: string): Decimal => (isDecimal(text) && compare(text, '0') > 0 ? text : '0');

export function MatchForm({ action, partners, items, start, cash, instructed, incoming }: MatchFormProps): ReactNode {
  const [partner, setPartner] = useState(start.partner);
  const [ticked, setTicked] = useState(start.invoiceIds);
  const [stated, setStated] = useState<string>();
  const [withheld, setWithheld] = useState('');
  const theirs = items.filter((item) => item.partner === partner);
  const chosen = theirs.filter(({ id }) => ticked.includes(id));
  const currency = chosen[0]?.currency ?? cash.currency;
  const known = [cash, instructed].find((each) => each?.currency === currency);
  const settles = stated ?? round(abs(sum(chosen.map(({ balance }) => balance))), currencyPlaces(currency));
  const worth = known?.amount ?? typed(settles);
  const spread = spreadPayment(chosen, incoming ? 1 : -1, worth, { withheld: typed(withheld) });
  const { excess, shortfall } = spread;
  const fee = incoming ? shortfall : excess;
  const figure = (amount: Decimal): string => formatAmount(amount, currency, currencyPlaces(currency));
  const rate =
    currency !== cash.currency &&
    !isZero(worth) &&
    `1 ${currency} = ${sum([divide(cash.amount, worth, 6)])} ${cash.currency}`;
  const result = !isZero(excess)
    ? `${figure(excess)} stays on the partner’s account, or pays back money that is on it.`
    : !isZero(shortfall) && `${figure(shortfall)} stays outstanding.`;

  return (
    <Form action={action} submit="Match">
      <input type="hidden" name="shown" value={spreadBasis(chosen, cash.amount)} />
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
          <legend className="mb-2 text-[13px] font-medium">Open invoices</legend>
          {theirs.length === 0 && <p className="text-[13px] text-muted">There are none.</p>}
          {theirs.map((item) => (
            <div key={item.id} className="flex items-start justify-between gap-3 text-[13px]">
              <Checkbox
                name="invoiceIds[]"
                value={item.id}
                label={item.number}
                hint={`${item.direction === 'inbound' ? 'Ours' : 'Theirs'}, due ${formatDay(item.dueDate)}`}
                checked={ticked.includes(item.id)}
                disabled={chosen.length > 0 && item.currency !== currency}
                onChange={({ target }) =>
                  setTicked(target.checked ? [...ticked, item.id] : ticked.filter((id) => id !== item.id))
                }
              />
              <Amount value={item.balance} currency={item.currency} />
            </div>
          ))}
        </fieldset>
      )}
      {!known && (
        <TextField
          name="settles"
          label={`What it settles, in ${currency}`}
          hint={rate && `That makes ${rate}.`}
          inputMode="decimal"
          value={settles}
          onChange={(event) => setStated(event.target.value)}
        />
      )}
      {known && rate && (
        <p className="text-[13px] text-muted">
          The payer ordered {figure(worth)}, which the bank converted at {rate}.
        </p>
      )}
      {partner && (result || chosen.length > 0) && (
        <Notice tone={result ? 'info' : 'success'}>{result || 'This settles them exactly.'}</Notice>
      )}
      {incoming && !(isZero(shortfall) && isZero(spread.withheld)) && (
        <TextField
          name="withheld"
          label={`Tax that the payer withheld, in ${currency}`}
          inputMode="decimal"
          value={withheld}
          onChange={(event) => setWithheld(event.target.value)}
        />
      )}
      {chosen.length > 0 && !isZero(fee) && (
        <Checkbox name="differenceIsFee" label={`Book the ${figure(abs(fee))} as a bank fee instead`} />
      )}
    </Form>
  );
}
