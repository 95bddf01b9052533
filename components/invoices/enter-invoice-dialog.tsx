import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { FieldRow, FormDialog, SelectField, TextField, TextLink, type FormAction } from '@/components/ui';
import { addMonths, periodOf, type Day } from '@/lib/core/time/calendar';

export function EnterInvoiceDialog({
  action,
  names,
  today,
}: {
  action: FormAction;
  names: Map<string, string>;
  today: Day;
}): ReactNode {
  return (
    <FormDialog
      wide
      variant="primary"
      trigger="Enter a partner's invoice"
      icon={<Plus />}
      title="Enter a partner's invoice"
      description={
        <>
          It is compared with what we accepted, and someone else approves it. If you have it as UBL,{' '}
          <TextLink href="/upload">upload it</TextLink>.
        </>
      }
      action={action}
      submit="Submit for approval"
    >
      <FieldRow>
        <SelectField
          required
          name="partner"
          label="Partner"
          placeholder="Choose"
          options={[...names].map(([value, label]) => ({ value, label }))}
        />
        <SelectField
          name="kind"
          label="Kind"
          options={[
            { value: 'invoice', label: 'Invoice' },
            { value: 'credit', label: 'Credit note' },
          ]}
        />
        <TextField required name="number" label="Their number" />
        <TextField
          required
          name="period"
          label="Month billed"
          type="month"
          defaultValue={addMonths(periodOf(today), -1)}
        />
        <TextField required name="issueDate" label="Date of issue" type="date" defaultValue={today} />
        <TextField name="dueDate" label="Due" type="date" hint="Blank: by the agreement's payment terms" />
        <TextField required name="subtotal" label="Subtotal" inputMode="decimal" hint="Without tax" />
        <TextField name="tax" label="Tax" inputMode="decimal" />
        <TextField name="currency" label="Currency" maxLength={3} hint="Blank: the agreement's payment currency" />
        <TextField name="creditsNumber" label="Invoice credited" hint="For a credit note" />
      </FieldRow>
    </FormDialog>
  );
}
