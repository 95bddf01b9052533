import type { ReactNode } from 'react';
import { z } from 'zod';
import { ScopeSelect } from '@/components/netting/scope-select';
import { Amount, Card, FilterNotice, plural, Table, type Params } from '@/components/ui';
import { AddressField } from '@/components/ui/lists/address-field';
import { listDeals, type DealView } from '@/lib/contracts/agreements/deals/get-deal';
import { describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import type { Context } from '@/lib/core/auth/actor';
import { numberFilter, siftFilters } from '@/lib/core/lists/filters';
import { currencyPlaces } from '@/lib/core/money/currency';
import { divide, isZero, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { grouped } from '@/lib/core/text/wording';
import { growthFilter, tryDeals, type Trial } from '@/lib/settlement/deals/try-deal';

const choiceSchema = z.object({ growth: growthFilter, rival: numberFilter() });

function figuresOfTrial({ deal: { terms }, megabytes, cleared, priced, value }: Trial): Record<string, ReactNode> {
  const { currency } = terms;
  const amount = (figure: Decimal, signed?: boolean): ReactNode => (
    <Amount {...{ currency, signed }} value={figure} places={currencyPlaces(currency)} />
  );
  return {
    Term: describeTerm(terms),
    Members: terms.partners.length,
    Volume: `${grouped(round(megabytes, 0))} MB`,
    'At the prices cleared then': amount(cleared),
    'At the deal’s prices': amount(priced),
    'Shortfall on the commitment': amount(subtract(value, priced)),
    [terms.direction === 'inbound' ? 'We would earn' : 'We would pay']: <strong>{amount(value)}</strong>,
    'Change from today': amount(subtract(value, cleared), true),
    'Per MB': <Amount value={isZero(megabytes) ? null : divide(value, megabytes, 6)} currency={currency} />,
  };
}

export async function DealTrial({
  ctx,
  deal,
  params,
}: {
  ctx: Context;
  deal: DealView;
  params: Params;
}): Promise<ReactNode> {
  const { understood, refused } = siftFilters(choiceSchema, params);
  const { growth, rival } = choiceSchema.parse(understood);
  const rivals = (await listDeals(ctx)).filter(
    ({ id, status, terms }) => id !== deal.id && status !== 'cancelled' && terms.direction === deal.terms.direction,
  );
  const dealIds = [deal, ...rivals.filter(({ id }) => id === rival)].map(({ id }) => id);
  const trials = await tryDeals(ctx, { dealIds, growth });
  const figures = trials.map(figuresOfTrial);
  const [{ monthsSeen }] = trials;
  const others = [...new Set(trials.flatMap(({ otherCurrencies }) => otherCurrencies))];
  return (
    <>
      <FilterNotice refused={refused} />
      <Card
        flush
        title="What if the last twelve months came again?"
        description={`Each month of the term takes the members’ real traffic of that month. Amounts are without tax.${
          monthsSeen === 0
            ? ' There was none.'
            : monthsSeen < 12
              ? ` Only ${plural(monthsSeen, 'month')} had traffic, and earlier ones take the average.`
              : ''
        }${others.length > 0 ? ` Months cleared in ${others.join(' and ')} take the average price of the rest.` : ''}`}
      >
        <div className="flex flex-wrap items-center gap-3 border-b px-4 py-2.5">
          <AddressField param="growth" label="Growth a year (%)" placeholder="0" inputMode="decimal" className="w-16" />
          {rivals.length > 0 && (
            <ScopeSelect
              param="rival"
              label="Beside"
              options={[
                { value: '', label: 'Beside no other' },
                ...rivals.map(({ id, reference }) => ({ value: String(id), label: `Beside ${reference}` })),
              ]}
            />
          )}
        </div>
        <Table
          label="What if"
          columns={[
            { key: 'figure', header: 'Over the term' },
            ...trials.map(({ deal: { reference } }, place) => ({
              key: String(place),
              header: reference,
              align: 'right' as const,
              wrap: true,
            })),
          ]}
          rows={Object.keys(figures[0]).map((figure) => ({
            id: figure,
            cells: { figure, 0: figures[0][figure], 1: figures[1]?.[figure] },
          }))}
        />
      </Card>
    </>
  );
}
