import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  ButtonLink,
  Card,
  DescriptionList,
  formatAmount,
  formatDay,
  formatPeriod,
  Notice,
  PageHeader,
  TextLink,
  Time,
} from '@/components/ui';
import { caseNumber } from '@/lib/clearing/disputes/cases/wording';
import type { InvoiceDetail } from '@/lib/settlement/invoices/get-invoice';
import { invoiceTitle, isWrittenByUs } from '@/lib/settlement/invoices/documents/invoice';
import { add, compare, isZero, negate, subtract } from '@/lib/core/money/decimal';
import { InvoiceSheet } from './invoice-sheet';
import { StateBadge } from './state-badge';

interface InvoiceViewProps {
  detail: InvoiceDetail;
  /** "/portal" for a partner. */
  base: string;
  actions?: ReactNode;
  notices?: ReactNode;
  aside?: ReactNode;
}

const ALLOCATION_WORDS = {
  payment: 'Paid',
  netting: 'Netted',
  fee: 'Bank fee',
  withheld: 'Tax withheld',
  'write-off': 'Written off',
};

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
  const { later, tolerated, credits } = comparison;
  const payable = add(comparison.undisputed, later);
  const rest = subtract(invoice.total, payable);
  const ifAny = (label: string, amount: string): [string, string][] => (isZero(amount) ? [] : [[label, amount]]);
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
          ...ifAny('Changed since the close', later),
          ...ifAny('Within the tolerance', tolerated),
          ['Invoiced beyond what is accepted', rest],
          ['Undisputed', payable],
        ];
  return (
    <Card
      title="Against the accepted figures"
      description={
        credits
          ? `It names no invoice, and is set against ${credits.number}.`
          : invoice.status === 'issued'
            ? 'As it was approved.'
            : compare(rest, '0') > 0 && 'Only the undisputed part is approved.'
      }
    >
      <Sums rows={rows} currency={invoice.currency} />
    </Card>
  );
}

function BalanceCard({
  detail: { invoice, credits, allocations, changes },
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
  const changeRows = changes
    .filter(({ approved }) => !isZero(approved))
    .map(({ reason, approved, caseId }): [ReactNode, string] => [
      caseId ? (
        <TextLink key={caseId} href={`${base}/disputes/${caseId}`}>
          {reason}
        </TextLink>
      ) : (
        reason
      ),
      approved,
    ]);
  // A return repeats each share of its payment, with the other sign.
  const isUndone = ({ kind, amount }: InvoiceDetail['allocations'][number], place: number): boolean =>
    allocations.slice(0, place).some((other) => other.kind === kind && isZero(add(other.amount, amount)));
  const paidRows = allocations.map((share, place): [string, string] => [
    `${isUndone(share, place) ? 'Taken back' : ALLOCATION_WORDS[share.kind]} on ${formatDay(share.paidOn)}`,
    negate(share.amount),
  ]);
  return (
    <Card
      title="Balance"
      description={
        compare(invoice.unapproved, '0') > 0 &&
        `${formatAmount(invoice.unapproved, invoice.currency)} of it is not approved, and waits for a credit note or a dispute’s outcome.`
      }
    >
      <Sums
        currency={invoice.currency}
        rows={[
          [invoice.direction === 'inbound' ? 'Issued' : 'Approved', invoice.kind === 'credit' ? negate(owed) : owed],
          ...changeRows,
          ...creditRows,
          ...paidRows,
          ['Outstanding', invoice.balance.outstanding],
        ]}
      />
    </Card>
  );
}

export function InvoiceView({ detail, base, actions, notices, aside }: InvoiceViewProps): ReactNode {
  const { invoice, parties, history } = detail;
  const { id, partner, period, direction } = invoice;
  const [from, to] = direction === 'inbound' ? [parties.self, parties.partner] : [parties.partner, parties.self];
  const isMovedIn = invoice.moveInId !== null;
  const fileLink = (format: string, label: string): ReactNode => (
    <ButtonLink download href={`/api/invoices/${id}?format=${format}`}>
      <Download /> {label}
    </ButtonLink>
  );
  const links = [
    ['Figures', `${base}/netting?period=${period}&partner=${partner}`, 'Netting by day'],
    ['Sessions', `${base}/files?period=${period}&partner=${partner}`, "The month's files"],
    ...(invoice.caseId
      ? [['Documents', `${base}/disputes/${invoice.caseId}`, `Dispute ${caseNumber(invoice.caseId)}`]]
      : []),
    ...(invoice.status === 'issued' && invoice.kind === 'invoice'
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
            {(isWrittenByUs(invoice) || invoice.pdfBlobId !== null) &&
              fileLink('pdf', invoice.pdfBlobId ? 'PDF' : 'Preview PDF')}
            {invoice.xmlBlobId !== null && fileLink('xml', 'UBL XML')}
            {actions}
          </>
        }
      />
      {notices}
      {isMovedIn && (
        <Notice tone="neutral">
          This is what was still open of it when the books were moved in. The document itself is in the earlier system.
        </Notice>
      )}
      <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_21rem]">
        <InvoiceSheet detail={detail} base={base} />
        <div className="space-y-4">
          <Comparison detail={detail} />
          <BalanceCard detail={detail} base={base} />
          {aside}
          {!isMovedIn && (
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
          )}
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
