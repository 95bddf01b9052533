import type { ReactNode } from 'react';
import {
  ActionButton,
  Amount,
  Badge,
  DayText,
  DescriptionList,
  Notice,
  Table,
  TextLink,
  type FormAction,
  type Option,
} from '@/components/ui';
import type { BankEntry } from '@/db/schema/payments';
import { abs, compare, isZero } from '@/lib/core/money/decimal';
import { instructedCash, unapplied as unappliedOf, valueOf, type Cash } from '@/lib/settlement/ledger/entry-value';
import type { EntryDetail as Detail } from '@/lib/settlement/payments/list-entries';
import { BatchDialog, ReturnDialog } from './entry-dialogs';
import { MatchForm } from './match-form';

export function EntryStatus({ entry, suggested }: { entry: BankEntry; suggested?: boolean }): ReactNode {
  if (entry.status === 'fee') return <Badge tone="neutral">Bank fee</Badge>;
  if (entry.status === 'other') return <Badge tone="neutral">Set aside</Badge>;
  if (entry.status === 'batch') return <Badge tone="success">Batch</Badge>;
  if (entry.status === 'matched') {
    if (!isZero(unappliedOf(entry)))
      return <Badge tone="info">{entry.refundWanted ? 'To pay back' : 'On account'}</Badge>;
    return <Badge tone="success">{entry.returnsId ? 'Return' : 'Matched'}</Badge>;
  }
  if (entry.resemblesId !== null) return <Badge tone="danger">Possible repeat</Badge>;
  return <Badge tone="warning">{suggested ? 'Suggested' : 'To review'}</Badge>;
}

const KINDS = {
  payment: 'Paid',
  netting: 'Set off',
  fee: 'Bank fee',
  withheld: 'Tax withheld',
  'write-off': 'Written off',
} as const;

interface EntryDetailProps {
  detail: Detail;
  /** Above zero, a gain. */
  exchange?: Cash;
  partners: Option[];
  /** Absent for those who may only look. */
  actions?: Record<'match' | 'undo' | 'asFee' | 'asOther' | 'asReturn' | 'asBatch' | 'refund', FormAction>;
}

export function EntryDetail({ detail, exchange, partners, actions }: EntryDetailProps): ReactNode {
  const { entry, statement, allocations, suggestion, unapplied, openItems, related } = detail;
  const { partner } = entry;
  const { currency } = valueOf(entry);
  const instructed = instructedCash(entry);
  const isReturned = entry.returnsId !== null || related.some(({ returnsId }) => returnsId === entry.id);
  const incoming = compare(entry.amount, '0') > 0;
  const unmatched = entry.status === 'unmatched';
  const partPaid =
    incoming && !isReturned ? openItems.filter(({ id }) => allocations.some(({ invoiceId }) => invoiceId === id)) : [];
  const mayMatch = unmatched || (partner !== null && (!isZero(unapplied) || partPaid.length > 0));
  const facts: [string, ReactNode][] = [
    ['Status', <EntryStatus key="status" entry={entry} />],
    ['Booked', <DayText key="day" value={entry.bookedOn} />],
    ['Reference', entry.reference || 'None'],
    ['Statement', statement.name],
  ];
  if (partner)
    facts.push([
      'Account',
      <TextLink key="account" href={`/payments/accounts/${partner}`}>
        {partner}
      </TextLink>,
    ]);
  if (!isZero(entry.fee)) facts.push(['Bank fee', <Amount key="fee" value={entry.fee} currency={currency} />]);
  if (entry.settledAmount)
    facts.push(['Settles', <Amount key="settles" value={abs(entry.settledAmount)} currency={currency} />]);
  if (exchange) {
    const name = compare(exchange.amount, '0') > 0 ? 'Exchange gain' : 'Exchange loss';
    facts.push([name, <Amount key="exchange" value={abs(exchange.amount)} currency={exchange.currency} />]);
  }
  if (partner && !isZero(unapplied))
    facts.push(['On account', <Amount key="rest" value={unapplied} currency={currency} />]);
  const relationTo = (other: BankEntry): string => {
    if (other.batchId === entry.id) return other.partner ?? 'Bank fee';
    if (other.id === entry.batchId) return 'Part of the debit';
    if (other.returnsId === entry.id) return 'Returned by';
    return other.id === entry.returnsId ? 'Returns' : 'Refunded with';
  };
  for (const other of related) {
    facts.push([
      relationTo(other),
      <TextLink key={other.id} href={`/payments?entry=${other.id}`}>
        <Amount value={other.amount} currency={other.currency} /> of <DayText value={other.bookedOn} />
      </TextLink>,
    ]);
  }
  return (
    <div className="space-y-5">
      <DescriptionList items={facts} />
      {statement.warnings.length > 0 && (
        <Notice tone="warning" title="About its statement">
          {statement.warnings.join(' ')}
        </Notice>
      )}
      {unmatched && entry.resemblesId !== null && (
        <Notice tone="warning" title="This may be a repeat">
          <TextLink href={`/payments?entry=${entry.resemblesId}`}>An earlier entry</TextLink> has the same day and
          amount. If it is the same payment, set this one aside.
        </Notice>
      )}
      {detail.mayBeReturn && (
        <Notice tone="warning" title="This may be a returned payment">
          An earlier payment ran the other way. If this is its return, book it as one below.
        </Notice>
      )}
      {allocations.length > 0 && (
        <div className="rounded-lg border">
          <Table
            label="What it settled"
            columns={[
              { key: 'invoice', header: 'Invoice' },
              { key: 'kind', header: 'How' },
              { key: 'amount', header: 'Amount', align: 'right' },
            ]}
            rows={allocations.map(({ id, invoiceId, number, kind, amount }) => ({
              id,
              href: `/invoices/${invoiceId}`,
              cells: { invoice: number, kind: KINDS[kind], amount: <Amount value={amount} currency={currency} /> },
            }))}
          />
        </div>
      )}
      {actions && mayMatch && (
        <section className="space-y-3 border-t pt-4">
          <h3 className="font-semibold">
            {suggestion
              ? `Suggested: ${suggestion.reason.toLowerCase()}`
              : unmatched
                ? 'What does it pay?'
                : isZero(unapplied)
                  ? 'It paid only a part. Was the rest a fee, or withheld tax?'
                  : 'What does the rest pay?'}
          </h3>
          <MatchForm
            key={`${entry.id} ${allocations.length}`}
            action={actions.match}
            partners={partners.filter(({ value }) => !partner || value === partner)}
            items={openItems}
            start={{
              partner: partner ?? suggestion?.partner ?? '',
              invoiceIds: (suggestion?.items ?? partPaid).map(({ id }) => id),
            }}
            cash={{ amount: unapplied, currency }}
            instructed={instructed && { ...instructed, amount: abs(instructed.amount) }}
            incoming={incoming}
          />
        </section>
      )}
      {actions && (
        <div className="flex flex-wrap gap-2 border-t pt-4 empty:hidden">
          {partner && incoming && !isZero(unapplied) && (
            <ActionButton action={actions.refund}>
              {entry.refundWanted ? 'Keep it on account' : 'Pay the rest back'}
            </ActionButton>
          )}
          {unmatched ? (
            <>
              <ReturnDialog detail={detail} action={actions.asReturn} />
              <BatchDialog detail={detail} action={actions.asBatch} />
              <ActionButton action={actions.asOther}>Not a roaming payment</ActionButton>
              {!incoming && <ActionButton action={actions.asFee}>The bank’s own fee</ActionButton>}
            </>
          ) : (
            entry.batchId === null && (
              <ActionButton
                action={actions.undo}
                confirm={{
                  title: 'Undo this?',
                  description: 'Whatever it settled is open again, and the entry goes back to review.',
                  label: 'Undo match',
                }}
              >
                Undo
              </ActionButton>
            )
          )}
        </div>
      )}
    </div>
  );
}
