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
import { abs, add, compare, isZero } from '@/lib/core/money/decimal';
import type { EntryDetail as Detail } from '@/lib/settlement/payments/list-entries';
import { MatchForm } from './match-form';

export function EntryStatus({ entry, suggested }: { entry: BankEntry; suggested?: boolean }): ReactNode {
  if (entry.status === 'fee') return <Badge tone="neutral">Bank fee</Badge>;
  if (entry.status === 'other') return <Badge tone="neutral">Set aside</Badge>;
  if (entry.status === 'matched') {
    const whole = compare(add(entry.applied, entry.fee), abs(entry.amount)) === 0;
    return whole ? <Badge tone="success">Matched</Badge> : <Badge tone="info">On account</Badge>;
  }
  if (entry.resemblesId !== null) return <Badge tone="danger">Possible repeat</Badge>;
  return <Badge tone="warning">{suggested ? 'Suggested' : 'To review'}</Badge>;
}

const KINDS = { payment: 'Paid', netting: 'Set off', fee: 'Bank fee' } as const;

interface EntryDetailProps {
  detail: Detail;
  partners: Option[];
  /** Absent for those who may only look. */
  actions?: { match: FormAction; undo: FormAction; asFee: FormAction; asOther: FormAction };
}

export function EntryDetail({ detail, partners, actions }: EntryDetailProps): ReactNode {
  const { entry, statement, allocations, suggestion, unapplied, openItems } = detail;
  const { currency, partner } = entry;
  const incoming = compare(entry.amount, '0') > 0;
  const unmatched = entry.status === 'unmatched';
  const partPaid = incoming ? openItems.filter(({ id }) => allocations.some(({ invoiceId }) => invoiceId === id)) : [];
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
                  ? 'It paid only a part. Did a bank keep the rest?'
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
            {...{ cash: unapplied, currency, incoming }}
          />
        </section>
      )}
      {actions && (
        <div className="flex flex-wrap gap-2 border-t pt-4">
          {unmatched ? (
            <>
              <ActionButton action={actions.asOther}>Not a roaming payment</ActionButton>
              {!incoming && <ActionButton action={actions.asFee}>The bank’s own fee</ActionButton>}
            </>
          ) : (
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
          )}
        </div>
      )}
    </div>
  );
}
