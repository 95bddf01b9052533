import type { ReactNode } from 'react';
import { Amount, Card, formatAmount, Notice, Progress, Stat, StatGrid } from '@/components/ui';
import { shortPeriod } from '@/components/ui/basics/format';
import { BarChart } from '@/components/ui/charts/bar-chart';
import type { DealView } from '@/lib/contracts/agreements/deals/get-deal';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isPositive, round, type Decimal } from '@/lib/core/money/decimal';
import { grouped } from '@/lib/core/text/wording';
import type { DealValue } from '@/lib/settlement/books/deal-value';
import type { DealOutlook } from '@/lib/settlement/deals/deal-outlook';

interface Props {
  deal: DealView;
  outlook: DealOutlook;
}

function Meter({ label, note, value }: { label: string; note: ReactNode; value: number }): ReactNode {
  return (
    <div className="space-y-1.5 text-[13px]">
      <div className="flex flex-wrap justify-between gap-x-4">
        <span className="font-medium">{label}</span>
        <span className="text-muted">{note}</span>
      </div>
      <Progress label={label} value={value} />
    </div>
  );
}

function Tiers({ deal: { terms }, outlook: { now, forecast } }: Props): ReactNode {
  if (!terms.volume || terms.volume.kind === 'balanced') return null;
  const { tiers } = terms.volume;
  return tiers.map(({ upTo, price }, place) => {
    const floor = tiers[place - 1]?.upTo ?? 0;
    const into = Number(now.megabytes) - floor;
    const isAhead = Number(forecast?.megabytes ?? 0) > floor;
    const note =
      upTo && into >= upTo - floor
        ? 'Passed'
        : into > 0
          ? `At ${grouped(round(now.megabytes, 0))} MB`
          : isAhead
            ? 'Forecast to be reached'
            : 'Not reached';
    return (
      <Meter
        key={place}
        label={`${price} ${terms.currency} per MB ${upTo ? `up to ${grouped(upTo)} MB` : floor ? `above ${grouped(floor)} MB` : ''}`}
        note={note}
        value={upTo ? into / (upTo - floor) : Number(into > 0)}
      />
    );
  });
}

export function DealProgress({ deal, outlook }: Props): ReactNode {
  const { currency, commitment, settle, direction } = deal.terms;
  const { now, forecast, shortfall, accrued, course } = outlook;
  const places = currencyPlaces(currency);
  const amount = (value: Decimal, signed?: boolean): ReactNode => <Amount {...{ value, currency, places, signed }} />;
  const volume = ({ megabytes }: DealValue): string => `For ${grouped(round(megabytes, 0))} MB`;
  return (
    <>
      {isPositive(shortfall) && (
        <Notice
          tone="warning"
          title={forecast ? 'The commitment will be missed at the present pace' : 'The commitment was missed'}
        >
          The last month adds {formatAmount(shortfall, currency, places)} to what{' '}
          {direction === 'inbound' ? 'the members pay' : 'we pay'}.
        </Notice>
      )}
      <StatGrid>
        <Stat label="Value to date" value={amount(now.value)} hint={volume(now)} />
        <Stat label="Cleared to date" value={amount(now.cleared)} hint="At the agreements’ prices" />
        <Stat
          label="Accrual"
          value={amount(accrued, true)}
          hint={settle === 'end' ? 'Posted when the last month is closed' : 'Posted as the open months are closed'}
        />
        {forecast && <Stat label="Forecast for the term" value={amount(forecast.value)} hint={volume(forecast)} />}
      </StatGrid>
      <div className="grid gap-4 lg:grid-cols-2">
        <Card title="Progress">
          <div className="space-y-4">
            {commitment && (
              <Meter
                label="Commitment"
                note={
                  <>
                    {amount(now.priced)} of {amount(commitment)}
                  </>
                }
                value={Number(now.priced) / (Number(commitment) || 1)}
              />
            )}
            <Tiers {...{ deal, outlook }} />
            {deal.terms.volume?.kind === 'balanced' && (
              <p className="text-[13px] text-muted">Balanced prices have no tiers.</p>
            )}
          </div>
        </Card>
        <Card
          title="Value by the end of each month"
          description={forecast && 'The forecast goes on at the average of the last three months.'}
        >
          <BarChart
            stacked
            label="Value by the end of each month"
            unit={currency}
            height={180}
            series={[
              { key: 'real', label: 'Reached' },
              ...(forecast ? [{ key: 'forecast', label: 'Forecast', color: 'var(--line-strong)' }] : []),
            ]}
            data={course.map(({ period, value, isForecast }) => ({
              label: shortPeriod(period),
              values: { [isForecast ? 'forecast' : 'real']: round(value, places) },
            }))}
          />
        </Card>
      </div>
    </>
  );
}
