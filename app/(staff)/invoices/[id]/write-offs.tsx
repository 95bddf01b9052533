import type { ReactNode } from 'react';
import { ActionButton, formatAmount, FormDialog, Notice, TextArea, TextField } from '@/components/ui';
import type { WriteOff } from '@/db/schema/ledger';
import { FINANCE, type Context } from '@/lib/core/auth/actor';
import { isZero } from '@/lib/core/money/decimal';
import type { ListedInvoice } from '@/lib/settlement/invoices/list-invoices';
import { isRequester } from '@/lib/settlement/payments/write-off';
import { askWriteOff, decideOnWriteOff } from '../actions';

export function WriteOffDialog({ invoice: { id, number, currency, balance } }: { invoice: ListedInvoice }): ReactNode {
  if (!balance || isZero(balance.outstanding)) return null;
  return (
    <FormDialog
      trigger="Write off"
      title={`Write off ${number}`}
      description="For money that will not be paid. The invoice and its tax stand, and someone else in finance approves."
      action={askWriteOff.bind(null, id)}
      submit="Ask for approval"
    >
      <TextField
        required
        name="amount"
        label={`Amount in ${currency}`}
        inputMode="decimal"
        defaultValue={balance.outstanding.replace('-', '')}
      />
      <TextArea required name="reason" label="Reason" hint="The partner does not see it." />
    </FormDialog>
  );
}

export function WriteOffNotice({
  ctx,
  writeOff,
  currency,
}: {
  ctx: Context;
  writeOff: WriteOff;
  currency: string;
}): ReactNode {
  const { id, status, reason, requestedByName, decidedByName } = writeOff;
  const figure = formatAmount(writeOff.amount.replace('-', ''), currency);
  const button = (decision: string, label: string, description: string): ReactNode =>
    FINANCE.includes(ctx.actor.role) && (
      <ActionButton
        size="sm"
        action={decideOnWriteOff.bind(null, id, decision)}
        confirm={{ title: `${label} the write-off?`, description, label }}
      >
        {label}
      </ActionButton>
    );
  if (status === 'approved') {
    return (
      <Notice
        tone="neutral"
        title={`${figure} is written off`}
        actions={button('reversed', 'Reverse', `${figure} is outstanding again.`)}
      >
        Asked for by {requestedByName}, approved by {decidedByName}: {reason}
      </Notice>
    );
  }
  const actions = (
    <>
      {button('declined', 'Decline', `${figure} stays outstanding.`)}
      {!isRequester(ctx, writeOff) && button('approved', 'Approve', `${figure} is no longer outstanding.`)}
    </>
  );
  return (
    <Notice tone="warning" title={`${requestedByName} asks to write off ${figure}`} actions={actions}>
      {reason}
    </Notice>
  );
}
