import { Fragment, type ReactNode } from 'react';
import { Amount, Card, Notice } from '@/components/ui';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isZero, negate, subtract, type Decimal } from '@/lib/core/money/decimal';
import { EQUATION, GROUPS, termsOf, type PartnerAccount, type Term } from '@/lib/settlement/ledger/accounts';

const LABELS: Record<Term, string> = Object.assign({}, ...Object.values(EQUATION));
/** These are shown even when they are nothing. */
const MAIN: readonly Term[] = ['months', 'paid', 'open', 'carried'];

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
  const side = (heading: string, all: Term[], total: Decimal): ReactNode => (
    <dl className="grid grid-cols-[1fr_auto] content-start gap-x-4 gap-y-2 text-[13px]/5">
      <dt className="font-semibold">{heading}</dt>
      <dd className="text-right font-semibold">{figure(total)}</dd>
      {all
        .filter((term) => MAIN.includes(term) || !isZero(terms[term]))
        .map((term) => (
          <Fragment key={term}>
            <dt className="text-muted">{labels[term]}</dt>
            <dd className="text-right">{figure(terms[term])}</dd>
          </Fragment>
        ))}
    </dl>
  );
  return (
    <Card title={`Since the start, in ${currency}`}>
      <div className="grid gap-x-12 gap-y-5 md:grid-cols-2">
        {side('Owed in all', termsOf('owed'), owed)}
        {side('Where that stands', GROUPS.slice(1).flatMap(termsOf), subtract(owed, difference))}
      </div>
      {!isZero(difference) && !isPartner && (
        <Notice tone="danger" className="mt-4">
          The two sides differ by {figure(difference)}.
        </Notice>
      )}
    </Card>
  );
}
