import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { InvoiceView } from '@/components/invoices/invoice-view';
import { ActionButton, formatAmount, FormDialog, Notice, TextArea, TextField } from '@/components/ui';
import { FINANCE, STAFF, type Actor } from '@/lib/core/auth/actor';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { remainingLines } from '@/lib/settlement/invoices/credit-lines';
import { getInvoice, type InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { isSubmitter } from '@/lib/settlement/invoices/review-invoice';
import { isZero } from '@/lib/core/money/decimal';
import { approve, credit, discard, sendBack, submit } from '../actions';

export const metadata = { title: 'Invoice' };

function DraftActions({ detail: { invoice, fingerprint } }: { detail: InvoiceDetail }): ReactNode {
  const isOurs = invoice.direction === 'inbound';
  return (
    <>
      {(!isOurs || invoice.creditsInvoiceId !== null) && (
        <ActionButton
          action={discard.bind(null, invoice.id, fingerprint)}
          confirm={{ title: 'Discard this draft?', label: 'Discard' }}
        >
          Discard
        </ActionButton>
      )}
      <FormDialog
        variant="primary"
        trigger="Submit for approval"
        title="Submit for approval"
        description="Someone else in finance will approve it or send it back."
        action={submit.bind(null, invoice.id, fingerprint)}
        submit="Submit"
      >
        {isOurs && (
          <TextArea
            name="note"
            label="Note on the document"
            hint="Optional, such as the partner's order number"
            defaultValue={invoice.note}
          />
        )}
      </FormDialog>
    </>
  );
}

function ApprovalActions({ detail, actor }: { detail: InvoiceDetail; actor: Actor }): ReactNode {
  const { invoice, comparison, fingerprint, parties } = detail;
  const amount = formatAmount(comparison?.undisputed ?? invoice.total, invoice.currency);
  const confirm = comparison
    ? {
        title: `Approve ${amount}?`,
        description: `That is the undisputed part of this document from ${parties.partner.name}.`,
        label: 'Approve',
      }
    : {
        title: `Issue ${amount} to ${parties.partner.name}?`,
        description: 'It gets its number, the partner can fetch it, and it can never change.',
        label: 'Issue',
      };
  return (
    <>
      <FormDialog
        trigger="Send back"
        title="Send it back"
        action={sendBack.bind(null, invoice.id, fingerprint)}
        submit="Send back"
      >
        <TextArea required name="comment" label="What should change" />
      </FormDialog>
      {!isSubmitter(actor, invoice) && !comparison?.obstacle && (
        <ActionButton variant="primary" action={approve.bind(null, invoice.id, fingerprint)} confirm={confirm}>
          {comparison ? `Approve ${amount}` : 'Approve and issue'}
        </ActionButton>
      )}
    </>
  );
}

function CreditDialog({ detail: { invoice, credits } }: { detail: InvoiceDetail }): ReactNode {
  const lines = remainingLines(invoice, credits);
  if (lines.every((line) => isZero(line.amount))) return null;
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
    </FormDialog>
  );
}

export default async function InvoicePage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const detail = await orNotFound(getInvoice(ctx, idParam((await params).id)));
  const { invoice, comparison } = detail;
  const { status, direction, kind } = invoice;
  const isFinance = FINANCE.includes(ctx.actor.role);
  const waitsForOthers = status === 'submitted' && (!isFinance || isSubmitter(ctx.actor, invoice));
  return (
    <InvoiceView
      detail={detail}
      base=""
      actions={
        <>
          {status === 'draft' && <DraftActions detail={detail} />}
          {status === 'submitted' && isFinance && <ApprovalActions detail={detail} actor={ctx.actor} />}
          {status === 'issued' && direction === 'inbound' && kind === 'invoice' && <CreditDialog detail={detail} />}
        </>
      }
      notices={
        <>
          {invoice.returnedComment && (
            <Notice tone="warning" title="Sent back">
              {invoice.returnedComment}
            </Notice>
          )}
          {comparison?.obstacle && (
            <Notice tone="warning" title="It cannot be approved yet">
              {comparison.obstacle}
            </Notice>
          )}
          {direction === 'outbound' && invoice.note && <Notice tone="warning">{invoice.note}</Notice>}
          {waitsForOthers && (
            <Notice>Submitted by {invoice.submittedByName}. Another person in finance must approve it.</Notice>
          )}
        </>
      }
    />
  );
}
