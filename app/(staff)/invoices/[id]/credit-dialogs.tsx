import type { ReactNode } from 'react';
import { Checkbox, formatAmount, FormDialog, Notice, TextArea, TextField } from '@/components/ui';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, isZero, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { remainingLines } from '@/lib/settlement/invoices/credit-lines';
import type { InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { sumOf } from '@/lib/settlement/ledger/documents';
import type { Relief } from '@/lib/settlement/ledger/relief';
import { credit } from '../actions';

interface Props {
  detail: InvoiceDetail;
  relief: Relief;
}

export function CreditDialog({ detail: { invoice, credits }, relief }: Props): ReactNode {
  const lines = remainingLines(invoice, credits);
  if (lines.every((line) => isZero(line.amount))) return null;
  const figure = (amount: Decimal): string => formatAmount(amount, invoice.currency, currencyPlaces(invoice.currency));
  const hint = isZero(relief.pending)
    ? 'That is documented already.'
    : `Unless you tick this, the first ${figure(relief.pending)} documents that, and takes nothing off a second time.`;
  return (
    <FormDialog
      trigger="Credit"
      title={`Credit ${invoice.number}`}
      description={`Amounts are in ${invoice.currency} without tax, which follows in proportion. Lower or clear them to credit a part.`}
      action={credit.bind(null, invoice.id, fingerprintOf(lines))}
      submit="Draft the credit note"
    >
      {lines.map((line, index) =>
        isZero(line.amount) ? (
          <input key={index} type="hidden" name={`amounts.${index}`} value="0" />
        ) : (
          <TextField
            key={index}
            name={`amounts.${index}`}
            label={line.description}
            inputMode="decimal"
            defaultValue={line.amount}
          />
        ),
      )}
      <TextArea required name="reason" label="Reason" hint="Printed on the credit note" />
      {!isZero(relief.given) && (
        <Checkbox
          name="inAddition"
          label="This is for other money"
          hint={`Disputes and later changes have taken ${figure(relief.given)} off this invoice. ${hint}`}
        />
      )}
    </FormDialog>
  );
}

export function OutcomeNotice({ detail: { invoice, credits }, relief }: Props): ReactNode {
  const drafted = sumOf(credits, ({ status, documents }) => (status === 'issued' ? '0' : documents));
  const total = round(subtract(relief.pending, drafted), currencyPlaces(invoice.currency));
  if (compare(total, '0') <= 0) return null;
  const figure = formatAmount(total, invoice.currency);
  const dialog = (
    <FormDialog
      size="sm"
      trigger="Credit the outcome"
      title={`Credit ${figure}`}
      description="The credit note lowers this invoice, and the next invoice then takes nothing off."
      action={credit.bind(null, invoice.id, fingerprintOf(remainingLines(invoice, credits)))}
      submit="Draft the credit note"
    >
      <input type="hidden" name="total" value={total} />
      <TextArea required name="reason" label="Reason" hint="Printed on the credit note" />
    </FormDialog>
  );
  return (
    <Notice title={`Disputes and later changes take ${figure} off`} actions={dialog}>
      The next invoice does that, unless a credit note does so first.
    </Notice>
  );
}
