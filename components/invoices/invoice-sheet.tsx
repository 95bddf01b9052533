import type { ReactNode } from 'react';
import { Amount, Card, DayText, DescriptionList, Table, TextLink } from '@/components/ui';
import type { InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { isWrittenByUs, SELF_BILLING_NOTE, taxName } from '@/lib/settlement/invoices/documents/invoice';
import { rateNote, REVERSE_CHARGE_NOTE } from '@/lib/settlement/invoices/documents/invoice-pdf';
import { addressLines, bankFacts } from '@/lib/settlement/books/parties';
import type { Party } from '@/lib/settlement/books/position';

function Address({ heading, party }: { heading: string; party: Party }): ReactNode {
  const [name, ...lines] = addressLines(party);
  return (
    <div className="min-w-0 text-[13px]/5 wrap-anywhere">
      <div className="text-muted">{heading}</div>
      <div className="font-semibold">{name}</div>
      {lines.map((line, index) => (
        <div key={index}>{line}</div>
      ))}
    </div>
  );
}

/** The invoice as its reader gets it. */
export function InvoiceSheet({ detail, base }: { detail: InvoiceDetail; base: string }): ReactNode {
  const { invoice, parties, credited } = detail;
  const { currency, fileCurrency } = invoice;
  const [seller, buyer] =
    invoice.direction === 'inbound' ? [parties.self, parties.partner] : [parties.partner, parties.self];
  const converted = fileCurrency !== currency && invoice.lines.some((line) => line.fileAmount);
  const taxes = invoice.taxes.length ? invoice.taxes : [{ name: 'Tax', amount: invoice.tax }];
  const isPayable = invoice.kind === 'invoice';
  const rate = rateNote(invoice);
  return (
    <Card flush>
      <div className="space-y-5 border-b p-4">
        <div className="grid grid-cols-2 gap-6">
          <Address heading="From" party={seller} />
          <Address heading="To" party={buyer} />
        </div>
        <DescriptionList
          columns={2}
          items={[
            [
              'Date of issue',
              invoice.issueDate ? <DayText key="issued" value={invoice.issueDate} /> : 'The day it is approved',
            ],
            isPayable && [
              'Due',
              invoice.dueDate ? (
                <DayText key="due" value={invoice.dueDate} />
              ) : (
                `${invoice.paymentTermsDays} days after issue`
              ),
            ],
            credited && [
              'Credits',
              <TextLink key="credited" href={`${base}/invoices/${credited.id}`}>
                Invoice {credited.number}
              </TextLink>,
            ],
            ['Agreement', invoice.agreementReference],
            invoice.direction === 'inbound' && !!buyer.buyerReference && ['Buyer’s reference', buyer.buyerReference],
            rate ? ['Exchange rate', rate] : null,
          ]}
        />
      </div>
      <Table
        label="Lines"
        columns={[
          { key: 'description', header: 'Description', wrap: true },
          ...(converted ? [{ key: 'cleared', header: 'As cleared', align: 'right', hideBelow: 'sm' } as const] : []),
          { key: 'amount', header: 'Amount', align: 'right' },
        ]}
        rows={[
          ...invoice.lines.map((line) => ({
            description: (
              <>
                {line.description}
                {line.detail && <div className="text-xs text-muted">{line.detail}</div>}
              </>
            ),
            cleared: <Amount value={line.fileAmount} currency={fileCurrency} className="text-muted" />,
            amount: <Amount value={line.amount} currency={currency} />,
          })),
          {
            description: <span className="font-medium">Subtotal</span>,
            amount: <Amount value={invoice.subtotal} currency={currency} className="font-medium" />,
          },
          ...taxes.map((tax) => ({
            description: taxName(tax),
            amount: <Amount value={tax.amount} currency={currency} />,
          })),
        ].map((cells, id) => ({ id, cells }))}
        footer={{
          description: isPayable ? 'Total' : 'Total credited',
          amount: <Amount value={invoice.total} currency={currency} />,
        }}
      />
      <div className="space-y-4 border-t p-4 text-[13px]/5 empty:hidden">
        {invoice.reverseCharge && <p className="font-medium">{REVERSE_CHARGE_NOTE}</p>}
        {invoice.selfBilled && <p className="font-medium">{SELF_BILLING_NOTE}</p>}
        {invoice.note && isWrittenByUs(invoice) && <p className="whitespace-pre-line wrap-anywhere">{invoice.note}</p>}
        {isPayable && bankFacts(seller).length > 0 && <DescriptionList columns={3} items={bankFacts(seller)} />}
      </div>
    </Card>
  );
}
