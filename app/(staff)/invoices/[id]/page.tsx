import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { InvoiceView } from '@/components/invoices/invoice-view';
import { ActionButton, Checkbox, formatAmount, FormDialog, Notice, TextArea } from '@/components/ui';
import { FINANCE, STAFF, type Actor } from '@/lib/core/auth/actor';
import { findRelief } from '@/lib/settlement/invoices/credit-relief';
import { isWrittenByUs } from '@/lib/settlement/invoices/documents/invoice';
import { getInvoice, type InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { isSubmitter } from '@/lib/settlement/invoices/review-invoice';
import { add, isZero } from '@/lib/core/money/decimal';
import { isSubmittedByPartner } from '@/lib/settlement/invoices/send-back-invoice';
import { listWriteOffs } from '@/lib/settlement/payments/write-off';
import { approve, discard, sendBack, submit } from '../actions';
import { CreditDialog, OutcomeNotice } from './credit-dialogs';
import { DeliveryCard } from './delivery-card';
import { WriteOffDialog, WriteOffNotice } from './write-offs';

export const metadata = { title: 'Invoice' };

function DraftActions({ detail: { invoice, fingerprint, comparison } }: { detail: InvoiceDetail }): ReactNode {
  // A self-billed draft stops agreeing once the partner's own invoice for the month is approved.
  const mayDiscard = invoice.selfBilled
    ? invoice.kind === 'invoice' && !comparison?.agrees
    : invoice.direction === 'outbound' || invoice.creditsInvoiceId !== null;
  return (
    <>
      {mayDiscard && (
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
        {isWrittenByUs(invoice) && (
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

function ApprovalActions({
  detail,
  actor,
  byPartner,
}: {
  detail: InvoiceDetail;
  actor: Actor;
  byPartner: boolean;
}): ReactNode {
  const { invoice, comparison, fingerprint, parties, obstacle } = detail;
  const amount = formatAmount(
    comparison ? add(comparison.undisputed, comparison.later) : invoice.total,
    invoice.currency,
  );
  const confirm = comparison
    ? {
        title: `Approve ${amount}?`,
        description: invoice.selfBilled
          ? `It gets its number in the name of ${parties.partner.name}, goes to them, and can never change.`
          : `That is the undisputed part of this document from ${parties.partner.name}.`,
        label: 'Approve',
      }
    : {
        title: `Issue ${amount} to ${parties.partner.name}?`,
        description: 'It gets its number, goes to the partner, and can never change.',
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
        {!isWrittenByUs(invoice) && (
          <Checkbox
            name="tellPartner"
            label={`Send it back to ${parties.partner.name}`}
            hint="They read your comment, and can correct the document."
            defaultChecked={byPartner}
          />
        )}
      </FormDialog>
      {!isSubmitter(actor, invoice) && !obstacle && (
        <ActionButton variant="primary" action={approve.bind(null, invoice.id, fingerprint)} confirm={confirm}>
          {comparison ? `Approve ${amount}` : 'Approve and issue'}
        </ActionButton>
      )}
    </>
  );
}

export default async function InvoicePage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const detail = await orNotFound(getInvoice(ctx, idParam((await params).id)));
  const { invoice, obstacle } = detail;
  const { status } = invoice;
  const [relief, writeOffs] = await Promise.all([findRelief(ctx, invoice), listWriteOffs(ctx, invoice.id)]);
  const documents = detail.relief?.documents ?? '0';
  const isFinance = FINANCE.includes(ctx.actor.role);
  const waitsForOthers = status === 'submitted' && (!isFinance || isSubmitter(ctx.actor, invoice));
  return (
    <InvoiceView
      detail={detail}
      base=""
      actions={
        <>
          {status === 'draft' && <DraftActions detail={detail} />}
          {status === 'submitted' && isFinance && (
            <ApprovalActions
              detail={detail}
              actor={ctx.actor}
              byPartner={await isSubmittedByPartner(ctx.db, invoice)}
            />
          )}
          {isFinance && !writeOffs.some((each) => each.status === 'pending') && <WriteOffDialog invoice={invoice} />}
          {relief && <CreditDialog {...{ detail, relief }} />}
        </>
      }
      aside={isWrittenByUs(invoice) && <DeliveryCard {...{ ctx, detail }} />}
      notices={
        <>
          {invoice.returnedComment && (
            <Notice tone="warning" title={invoice.returnedToPartner ? 'Sent back to the partner' : 'Sent back'}>
              {invoice.returnedComment}
            </Notice>
          )}
          {obstacle && (
            <Notice tone="warning" title="It cannot be approved yet">
              {obstacle}
            </Notice>
          )}
          {relief && <OutcomeNotice {...{ detail, relief }} />}
          {!isZero(documents) && (
            <Notice>
              {formatAmount(documents, invoice.currency)} of it documents what a dispute or a later change has taken off
              already.
            </Notice>
          )}
          {writeOffs.map((writeOff) => (
            <WriteOffNotice key={writeOff.id} {...{ ctx, writeOff }} currency={invoice.currency} />
          ))}
          {!isWrittenByUs(invoice) && invoice.note && <Notice tone="warning">{invoice.note}</Notice>}
          {waitsForOthers && (
            <Notice>Submitted by {invoice.submittedByName}. Another person in finance must approve it.</Notice>
          )}
        </>
      }
    />
  );
}
