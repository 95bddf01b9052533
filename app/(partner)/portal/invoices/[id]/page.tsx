import type { ReactNode } from 'react';
import { InvoiceDialog } from '@/app/(partner)/portal/invoices/invoice-dialog';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { InvoiceView } from '@/components/invoices/invoice-view';
import { formatAmount, formatPeriod, Notice } from '@/components/ui';
import { compare, isPositive } from '@/lib/core/money/decimal';
import { dayOf } from '@/lib/core/time/calendar';
import { getInvoice, type InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';

export const metadata = { title: 'Invoice' };

/** Why the partner's invoice is not approved for all that it bills. */
function whyInPart({ invoice, comparison, changes }: InvoiceDetail): string {
  const money = (amount: string): string => formatAmount(amount, invoice.currency);
  const lowered = changes.filter(({ approved }) => compare(approved, '0') < 0).map(({ reason }) => `${reason}.`);
  const exceeds = comparison && compare(invoice.total, comparison.accepted) > 0;
  return [
    exceeds &&
      `It bills ${money(invoice.total)}, and ${money(comparison.accepted)} is accepted for ${formatPeriod(invoice.period)}.`,
    exceeds &&
      isPositive(comparison.inDispute) &&
      `Sessions worth ${money(comparison.inDispute)} were in dispute when the month was closed.`,
    ...new Set(lowered),
    invoice.selfBilled
      ? 'Your next invoice takes the difference into account.'
      : 'The rest is approved if a dispute ends in your favour. Otherwise, send a credit note for it.',
  ]
    .filter(Boolean)
    .join(' ');
}

export default async function PartnerInvoicePage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const detail = await orNotFound(getInvoice(ctx, idParam((await params).id)));
  const { invoice, credited, parties } = detail;
  const { returnedToPartner, currency, unapproved } = invoice;
  const today = dayOf(ctx.now());
  const isInPart = invoice.direction === 'outbound' && isPositive(unapproved);
  const credit = { kind: 'credit', period: invoice.period, currency, creditsNumber: invoice.number } as const;
  return (
    <InvoiceView
      detail={detail}
      base="/portal"
      actions={
        returnedToPartner ? (
          <InvoiceDialog
            variant="primary"
            trigger="Correct it"
            known={{ ...invoice, creditsNumber: credited?.number }}
            today={today}
          />
        ) : (
          isInPart && !invoice.selfBilled && <InvoiceDialog trigger="Send a credit note" known={credit} today={today} />
        )
      }
      notices={
        <>
          {invoice.status === 'submitted' && <Notice>{parties.self.name} has it, and has not approved it yet.</Notice>}
          {returnedToPartner && (
            <Notice tone="warning" title={`${parties.self.name} sent it back`}>
              {invoice.returnedComment}
            </Notice>
          )}
          {isInPart && (
            <Notice tone="warning" title={`${formatAmount(unapproved, currency)} of it is not approved`}>
              {whyInPart(detail)}
            </Notice>
          )}
        </>
      }
    />
  );
}
