import { Fragment, type ReactNode } from 'react';
import { Amount, Card, Notice } from '@/components/ui';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isZero, negate, subtract, type Decimal } from '@/lib/core/money/decimal';
import {
  EQUATION,
  GROUPS,
  termsOf,
  type Group,
  type PartnerAccount,
  type Term,
} from '@/lib/settlement/ledger/accounts';

const LABELS: Record<Term, string> = Object.assign({}, ...Object.values(EQUATION));
/** What stands for a group whose terms are all nothing. */
const WHOLE: Partial<Record<Group, string>> = {
  awaiting: 'Awaiting a document',
  other: 'Written off, withheld, fees and exchange differences',
};

interface Props {
  account: PartnerAccount;
  /** With the partner's signs and words. */
  isPartner?: boolean;
}

export function AccountEquation({ account, isPartner }: Props): ReactNode {
  const { currency, terms, owed, difference } = account;
  const labels = isPartner ? { ...LABELS, ours: LABELS.theirs, theirs: 'Awaiting your invoice' } : LABELS;
  const figure = (value: Decimal): ReactNode => (
    <Amount value={isPartner ? negate(value) : value} currency={currency} places={currencyPlaces(currency)} />
  );
  const rowsOf = (group: Group): [label: string, amount: Decimal][] => {
    const shown = termsOf(group).filter(
      (term) => !isZero(terms[term]) || !(WHOLE[group] || term === 'ahead' || term === 'opening'),
    );
    return shown.length > 0 ? shown.map((term) => [labels[term], terms[term]]) : [[WHOLE[group]!, '0']];
  };
  const side = (heading: string, groups: Group[], total: Decimal): ReactNode => (
    <dl className="grid grid-cols-[1fr_auto] content-start gap-x-4 gap-y-2 text-[13px]/5">
      <dt className="font-semibold">{heading}</dt>
      <dd className="text-right font-semibold">{figure(total)}</dd>
      {groups.flatMap(rowsOf).map(([label, amount]) => (
        <Fragment key={label}>
          <dt className="text-muted">{label}</dt>
          <dd className="text-right">{figure(amount)}</dd>
        </Fragment>
      ))}
    </dl>
  );
  return (
    <Card title={`Since the start, in ${currency}`}>
      <div className="grid gap-x-12 gap-y-5 md:grid-cols-2">
        {side('Owed in all', ['owed'], owed)}
        {side('Where that stands', GROUPS.slice(1), subtract(owed, difference))}
      </div>
      {!isZero(difference) && !isPartner && (
        <Notice tone="danger" className="mt-4">
          The two sides differ by {figure(difference)}.
        </Notice>
      )}
    </Card>
  );
}
