import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { FieldRow, formatPeriod, FormDialog, SelectField, TextArea, TextField } from '@/components/ui';
import type { Period } from '@/lib/core/time/calendar';
import type { StatementDraft } from '@/lib/settlement/statements/statement-payments';
import { adjust } from './actions';

export function AdjustDialog({
  period,
  isClosed,
  statements,
}: {
  period: Period;
  isClosed: boolean;
  statements: StatementDraft[];
}): ReactNode {
  const accounts = statements.map(({ partner, currency, parties }) => ({
    value: `${partner} ${currency}`,
    label: `${parties.partner.name}, in ${currency}`,
  }));
  const sides = [
    { value: 'inbound', label: 'Receivable: what they owe us' },
    { value: 'outbound', label: 'Payable: what we owe them' },
  ];
  return (
    <FormDialog
      size="sm"
      icon={<Plus />}
      trigger="Add an adjustment"
      title={`Adjust ${formatPeriod(period)}`}
      description={`${isClosed ? 'This month is closed, so it counts in the next open one. ' : ''}Only an opposite adjustment can undo it.`}
      action={adjust.bind(null, period, isClosed)}
      submit="Post"
    >
      <SelectField required name="partner" label="Partner" placeholder="Choose" options={accounts} />
      <FieldRow>
        <SelectField name="direction" label="Changes" options={sides} />
        <TextField required name="charge" label="Amount" hint="Below zero to lower it. Tax is added." />
      </FieldRow>
      <TextArea required name="reason" label="Reason" hint="The partner reads it on the invoice and the statement." />
    </FormDialog>
  );
}
