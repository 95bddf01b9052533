import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  ButtonLink,
  Card,
  DescriptionList,
  formatDay,
  formatPeriod,
  PageHeader,
  TextLink,
  Time,
} from '@/components/ui';
import type { InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { invoiceTitle } from '@/lib/settlement/invoices/documents/invoice';
import { compare, negate, subtract } from '@/lib/core/money/decimal';
import { InvoiceSheet } from './invoice-sheet';
import { StateBadge } from './state-badge';

interface InvoiceViewProps {
  detail: InvoiceDetail;
  /** "/portal" for a partner. */
  base: string;
  actions?: ReactNode;
  notices?: ReactNode;
}

const ALLOCATION_WORDS = { payment: 'Paid', netting: 'Netted', fee: 'Bank fee' };

function Sums({ rows, currency }: { rows: [label: ReactNode, amount: string][]; currency: string }): ReactNode {
  return (
    <dl className="text-[13px]/5">
      {rows.map(([label, amount], index) => (
        <div
          key={index}
          className="flex justify-between gap-4 py-1.5 last:mt-1 last:border-t last:pt-2.5 last:pb-0 last:font-semibold"
        >
          <dt>{label}</dt>
          <dd>
            <Amount value={amount} currency={currency} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function Comparison({ detail: { invoice, comparison } }: { detail: InvoiceDetail }): ReactNode {
  if (!comparison || comparison.obstacle) return null;
  const rest = subtract(invoice.total, comparison.undisputed);
  const rows: [string, string][] =
    invoice.kind === 'credit'
      ? [
          ['Credited', invoice.total],
          ['Against the part never approved', rest],
          ['Taken off what is payable', comparison.undisputed],
        ]
      : [
          ['Invoiced', invoice.total],
          ['Accepted for the month', comparison.accepted],
          ['In dispute at the close', comparison.inDispute],
          ['Invoiced beyond what is accepted', rest],
          ['Undisputed', comparison.undisputed],
        ];
  return (
    <Card
      title="Against the accepted figures"
      description={compare(rest, '0') > 0 ? 'Only the undisputed part is approved.' : undefined}
    >
      <Sums rows={rows} currency={invoice.currency} />
    </Card>
  );
}

function BalanceCard({
  detail: { invoice, credits, allocations },
  base,
}: Pick<InvoiceViewProps, 'detail' | 'base'>): ReactNode {
  if (!invoice.balance) return null;
  const owed = invoice.approvedTotal ?? invoice.total;
  const creditRows = credits.map((credit): [ReactNode, string] => [
    <TextLink key={credit.id} href={`${base}/invoices/${credit.id}`}>
      {invoiceTitle(credit)}
    </TextLink>,
    negate(credit.approvedTotal ?? '0'),
  ]);
  const paidRows = allocations.map(({ kind, paidOn, amount }): [string, string] => [
    `${ALLOCATION_WORDS[kind]} on ${formatDay(paidOn)}`,
    negate(amount),
  ]);
  return (
    <Card title="Balance">
      <Sums
        currency={invoice.currency}
        rows={[
          [invoice.direction === 'inbound' ? 'Issued' : 'Approved', invoice.kind === 'credit' ? negate(owed) : owed],
          ...creditRows,
          ...paidRows,
          ['Outstanding', invoice.balance.outstanding],
        ]}
      />
    </Card>
  );
}

export function InvoiceView({ detail, base, actions, notices }: InvoiceViewProps): ReactNode {
  const { invoice, parties, history } = detail;
  const { id, partner, period, direction } = invoice;
  const [from, to] = direction === 'inbound' ? [parties.self, parties.partner] : [parties.partner, parties.self];
  const fileLink = (format: string, label: string): ReactNode => (
    <ButtonLink download href={`/api/invoices/${id}?format=${format}`}>
      <Download /> {label}
    </ButtonLink>
  );
  const links = [
    ['Figures', `${base}/netting?period=${period}&partner=${partner}`, 'Netting by day'],
    ['Sessions', `${base}/files?period=${period}&partner=${partner}`, "The month's files"],
    ...(invoice.number && invoice.kind === 'invoice'
      ? [['Not agreed?', `${base}/disputes/new?invoice=${id}&direction=${direction}`, 'Dispute this invoice']]
      : []),
  ];
  return (
    <>
      <PageHeader
        title={invoiceTitle(invoice)}
        description={`From ${from.name} to ${to.name}, for ${formatPeriod(period)}.`}
        back={{ href: `${base}/invoices`, label: 'Invoices' }}
        badge={<StateBadge invoice={invoice} />}
        actions={
          <>
            {direction === 'inbound' && fileLink('pdf', invoice.pdfBlobId ? 'PDF' : 'Preview PDF')}
            {invoice.xmlBlobId !== null && fileLink('xml', 'UBL XML')}
            {actions}
          </>
        }
      />
      {notices}
      <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_21rem]">
        <InvoiceSheet detail={detail} base={base} />
        <div className="space-y-4">
          <Comparison detail={detail} />
          <BalanceCard detail={detail} base={base} />
          <Card title="Behind the figures">
            <DescriptionList
              items={links.map(([label, href, text]) => [
                label,
                <TextLink key={href} href={href}>
                  {text}
                </TextLink>,
              ])}
            />
          </Card>
          {history.length > 0 && (
            <Card title="History">
              <ol className="space-y-3 text-[13px]/5">
                {history.map(({ at, by, step, comment }, index) => (
                  <li key={index} className="wrap-anywhere">
                    <div className="first-letter:uppercase">{step}</div>
                    {comment && <blockquote className="my-1 border-l-2 pl-2">{comment}</blockquote>}
                    <div className="text-xs text-muted">
                      {by} · <Time value={at} />
                    </div>
                  </li>
                ))}
              </ol>
            </Card>
          )}
        </div>
      </div>
    </>
  );
}
