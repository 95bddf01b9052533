import { Suspense, type ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  Amount,
  Bytes,
  Card,
  formatPeriod,
  Notice,
  PageHeader,
  param,
  plural,
  Table,
} from '@/components/ui';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { sum } from '@/lib/core/money/decimal';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import type { WhatIfLine } from '@/lib/workflows/amending/what-if';
import { planRound, type RoundPlan } from '@/lib/workflows/pricing/plan-round';
import { describePriceChange } from '@/lib/workflows/pricing/price-change';
import { effectsOfRound } from '@/lib/workflows/pricing/round-effects';
import { proposeRoundAction } from '../../actions';
import { ChangeDialog } from '../../change-dialog';

export const metadata = { title: 'New price round' };

const BACK = { href: '/prices', label: 'Prices' };

async function Effects({ ctx, plan }: { ctx: Context; plan: RoundPlan }): Promise<ReactNode> {
  const period = addMonths(periodOf(ctx.now()), -1);
  const effects = await effectsOfRound(ctx, plan, period);
  const amount = (line: WhatIfLine | undefined, key: 'asAgreed' | 'asDrafted' | 'difference'): ReactNode => (
    <Amount
      value={line?.[key]}
      currency={line?.currency}
      places={line && currencyPlaces(line.currency)}
      signed={key === 'difference'}
    />
  );
  const totals = groupsOf(
    effects.flatMap(({ money }) => money ?? []),
    ({ currency }) => currency,
  ).map((same) => ({
    ...same[0],
    asAgreed: sum(same.map(({ asAgreed }) => asAgreed)),
    asDrafted: sum(same.map(({ asDrafted }) => asDrafted)),
    difference: sum(same.map(({ difference }) => difference)),
  }));
  const total = (key: 'asAgreed' | 'asDrafted' | 'difference'): ReactNode =>
    totals.map((line) => <div key={line.currency}>{amount(line, key)}</div>);
  return (
    <Card
      flush
      title={`The effect on ${formatPeriod(period)}`}
      description="Our own records of that month, rated at today’s prices and at the new ones, with tax and monthly terms."
    >
      <Table
        label="Effect on each partner"
        columns={[
          { key: 'name', header: 'Partner', wrap: true },
          { key: 'prices', header: 'Prices', wrap: true },
          { key: 'bytes', header: 'Volume', align: 'right', hideBelow: 'md' },
          { key: 'before', header: 'Today', align: 'right' },
          { key: 'after', header: 'New', align: 'right' },
          { key: 'difference', header: 'Difference', align: 'right' },
        ]}
        rows={effects.map(({ partner, name, before, after, money, note }) => ({
          id: partner,
          cells: {
            name: (
              <>
                <span className="font-medium">{name}</span>
                {note && <div className="text-xs text-warning">{note}</div>}
              </>
            ),
            prices: (
              <>
                {after}
                <div className="text-xs text-muted">Today {before}</div>
              </>
            ),
            bytes: <Bytes value={money?.bytes} />,
            before: amount(money, 'asAgreed'),
            after: amount(money, 'asDrafted'),
            difference: amount(money, 'difference'),
          },
        }))}
        footer={{
          name: 'In all',
          before: total('asAgreed'),
          after: total('asDrafted'),
          difference: total('difference'),
        }}
      />
    </Card>
  );
}

export default async function NewRoundPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const params = await searchParams;
  const partners = param(params, 'partners');
  const plan = await planRound(ctx, params).catch((error: unknown) => {
    if (isRefusal(error)) return error.message;
    throw error;
  });
  if (!partners || typeof plan === 'string')
    return (
      <>
        <PageHeader title="New price round" back={BACK} />
        <Notice
          tone={partners ? 'warning' : 'info'}
          title="Tick partners in the table of prices, and choose Change prices"
        >
          {partners && typeof plan === 'string' && plan}
        </Notice>
      </>
    );

  const { change, proposals, leftOut, fingerprint } = plan;
  const whom = plural(proposals.flatMap(({ view }) => view.partners).length, 'partner');
  const confirm = {
    title: `Propose it to ${whom}?`,
    description: 'Each gets a new version of its agreement, which is signed when it accepts.',
    label: 'Send proposals',
  };
  return (
    <>
      <PageHeader
        title="New price round"
        description={`${describePriceChange(change)}. Nothing has been proposed yet.`}
        back={BACK}
        actions={
          <>
            <ChangeDialog ctx={ctx} given={{ change, partners }} />
            {proposals.length > 0 && (
              <ActionButton
                variant="primary"
                action={proposeRoundAction.bind(null, { ...change, partners }, fingerprint)}
                confirm={confirm}
              >
                Propose to {whom}
              </ActionButton>
            )}
          </>
        }
      />
      {leftOut.length > 0 && (
        <Notice tone="warning" title={`${plural(leftOut.length, 'partner is', 'partners are')} left out`}>
          {groupsOf(leftOut, ({ reason }) => reason).map((same) => (
            <p key={same[0].reason}>
              <span className="font-medium">{same.map(({ name }) => name).join(', ')}:</span> {same[0].reason}
            </p>
          ))}
        </Notice>
      )}
      {proposals.length > 0 && (
        <Suspense
          key={fingerprint}
          fallback={
            <p role="status" className="text-[13px] text-muted">
              Rating last month’s sessions at the new prices…
            </p>
          }
        >
          <Effects {...{ ctx, plan }} />
        </Suspense>
      )}
    </>
  );
}
