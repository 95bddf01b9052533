import type { ReactNode } from 'react';
import { ActionButton, Card, Time } from '@/components/ui';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Context } from '@/lib/core/auth/actor';
import { standardOf } from '@/lib/settlement/invoices/documents/ubl-standards';
import type { InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { billingAddresses, whyNotMailed } from '@/lib/settlement/mail/billing-contacts';
import { listInvoiceMails } from '@/lib/settlement/mail/invoice-mails';
import { send } from '../actions';

/** Of our own document: who gets it, and which standard its UBL meets. */
export async function DeliveryCard({ ctx, detail }: { ctx: Context; detail: InvoiceDetail }): Promise<ReactNode> {
  const { invoice, parties, credited } = detail;
  const [mails, { operators }] = await Promise.all([listInvoiceMails(ctx, [invoice.id]), loadDirectory(ctx.db)]);
  const addresses = billingAddresses(operators.get(invoice.partner));
  const obstacle = whyNotMailed(addresses);
  const isIssued = invoice.status === 'issued';
  const tries = mails.filter(({ recipient }) => recipient !== null);
  const isSent = tries.some(({ reminder, failure }) => reminder === 0 && failure === null);
  const { name, breaches } = standardOf({ ...invoice, parties, credited });
  const outlook = isIssued
    ? `Not sent yet. ${obstacle ?? ''}`
    : obstacle
      ? `It will not be sent. ${obstacle}`
      : `At issue it goes to ${addresses.join(', ')}.`;
  return (
    <Card
      title="Delivery"
      actions={
        isIssued &&
        !obstacle && (
          <ActionButton size="sm" action={send.bind(null, [invoice.id])}>
            {isSent ? 'Send again' : 'Send'}
          </ActionButton>
        )
      }
    >
      <div className="space-y-3 text-[13px]/5 wrap-anywhere">
        {!tries.some(({ reminder }) => reminder === 0) && <p>{outlook}</p>}
        {tries.map(({ id, reminder, recipient, failure, at }) => (
          <div key={id}>
            <div className={failure ? 'text-danger' : undefined}>
              {reminder
                ? `Reminder of day ${reminder} ${failure ? 'not sent' : 'sent'}`
                : failure
                  ? 'Not sent'
                  : 'Sent'}{' '}
              to {recipient}
            </div>
            <div className="text-xs text-muted">
              <Time value={at} /> {failure}
            </div>
          </div>
        ))}
        <div className="border-t pt-3">
          Its XML is {name === 'UBL 2.1' ? 'plain UBL 2.1' : name}.
          {breaches.length > 0 && (
            <details className="mt-1 text-xs/5 text-muted">
              <summary className="cursor-pointer py-0.5">Why not {name === 'UBL 2.1' ? 'EN 16931' : 'Peppol'}?</summary>
              {breaches.map(({ rule, cause }) => (
                <p key={rule + cause}>
                  {cause} ({rule}).
                </p>
              ))}
            </details>
          )}
        </div>
      </div>
    </Card>
  );
}
