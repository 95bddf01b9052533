import type { ReactNode } from 'react';
import { FieldRow, FileField, FormDialog, SelectField, TextField } from '@/components/ui';
import type { ButtonLook } from '@/components/ui/basics/button';
import type { Invoice } from '@/db/schema/settlement';
import { optionsOf } from '@/lib/core/lists/conditions';
import { addMonths, periodOf, type Day } from '@/lib/core/time/calendar';
import { sendInvoice } from './actions';

type Known = Partial<
  Pick<Invoice, 'id' | 'kind' | 'number' | 'period' | 'issueDate' | 'currency' | 'subtotal' | 'tax'>
>;

interface InvoiceDialogProps extends ButtonLook {
  trigger: string;
  /** From the netting statement, or from the document that is corrected. */
  known: Known & { creditsNumber?: string | null };
  today: Day;
}

export function InvoiceDialog({ known, today, ...button }: InvoiceDialogProps): ReactNode {
  const { id = null, kind, number, period, issueDate, currency, subtotal, tax, creditsNumber } = known;
  return (
    <FormDialog
      wide
      {...button}
      title={id ? 'Correct your document' : 'Your invoice or credit note'}
      description={
        subtotal && !id
          ? 'The figures are those of the month’s netting statement. If yours are higher, only the agreed part is approved.'
          : 'Enter it as your PDF states it.'
      }
      action={sendInvoice.bind(null, id)}
      submit="Send for approval"
    >
      <FieldRow>
        <TextField required name="number" label="Your number" defaultValue={number ?? ''} />
        <SelectField
          name="kind"
          label="Kind"
          defaultValue={kind}
          options={optionsOf({ invoice: 'Invoice', credit: 'Credit note' })}
        />
        <TextField
          required
          name="period"
          label="Month billed"
          type="month"
          defaultValue={period ?? addMonths(periodOf(today), -1)}
        />
        <TextField required name="issueDate" label="Date of issue" type="date" defaultValue={issueDate ?? today} />
        <TextField
          required
          name="subtotal"
          label="Subtotal"
          inputMode="decimal"
          hint="Without tax"
          defaultValue={subtotal}
        />
        <TextField name="tax" label="Tax" inputMode="decimal" defaultValue={tax} />
        <TextField
          name="currency"
          label="Currency"
          maxLength={3}
          hint={!currency && 'Blank: the agreed payment currency'}
          defaultValue={currency}
        />
        <TextField
          name="creditsNumber"
          label="Invoice credited"
          hint="For a credit note"
          defaultValue={creditsNumber ?? ''}
        />
      </FieldRow>
      <FileField required name="pdf" label="The document as PDF" accept="application/pdf" hint="Up to 10 MB" />
    </FormDialog>
  );
}
