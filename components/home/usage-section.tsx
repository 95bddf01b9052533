import { ChartColumn } from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import {
  Amount,
  Bytes,
  Card,
  Count,
  EmptyState,
  formatDay,
  formatPeriod,
  hrefWith,
  MonthPicker,
  param,
  plural,
  Stat,
  StatGrid,
  Table,
  Tabs,
  type Column,
  type Params,
} from '@/components/ui';
import { BarChart } from '@/components/ui/charts/bar-chart';
import type { Flows, UsageOverview, UsageTotal } from '@/lib/usage/traffic/usage-overview';
import { add, compare, subtract, type Decimal } from '@/lib/core/money/decimal';
import { eachDay, firstDay, lastDay } from '@/lib/core/time/calendar';
import { currencyPlaces } from '@/lib/core/money/currency';

const MOST_PARTNERS = 15;

const SERIES = [
  { key: 'inbound', label: "Inbound: partners' subscribers on our network" },
  { key: 'outbound', label: 'Outbound: our subscribers on theirs' },
];

const COLUMNS: Column[] = [
  { key: 'partner', header: 'Partner' },
  { key: 'sessions', header: 'Sessions', align: 'right', hideBelow: 'sm' },
  { key: 'inbound', header: 'Inbound data', align: 'right', hideBelow: 'md' },
  { key: 'outbound', header: 'Outbound data', align: 'right', hideBelow: 'md' },
  { key: 'earned', header: 'We earn', align: 'right', hideBelow: 'sm' },
  { key: 'cost', header: 'We owe', align: 'right', hideBelow: 'sm' },
  { key: 'net', header: 'Net', align: 'right' },
];

function Amounts({ amounts, signed }: { amounts: Record<string, Decimal>; signed?: boolean }): ReactNode {
  const currencies = Object.keys(amounts).sort();
  if (currencies.length === 0) return <Amount value={null} />;
  return currencies.map((currency) => (
    <div key={currency}>
      <Amount value={amounts[currency]} currency={currency} places={currencyPlaces(currency)} signed={signed} />
    </div>
  ));
}

const bytesOf = ({ inbound, outbound }: Flows): Decimal => add(inbound.bytes, outbound.bytes);

function netOf(earned: UsageTotal['amounts'], cost: UsageTotal['amounts']): Record<string, Decimal> {
  return Object.fromEntries(
    Object.keys({ ...earned, ...cost }).map((currency) => [
      currency,
      subtract(earned[currency] ?? '0', cost[currency] ?? '0'),
    ]),
  );
}

function DailyChart({ usage, params }: { usage: UsageOverview; params: Params }): ReactNode {
  const measures = [
    { unit: 'bytes', label: 'Data', of: (sum: UsageTotal) => sum.bytes },
    { unit: 'count', label: 'Sessions', of: (sum: UsageTotal) => sum.sessions },
    ...usage.currencies.map((unit) => ({
      unit,
      label: `Money in ${unit}`,
      of: (sum: UsageTotal) => sum.amounts[unit] ?? '0',
    })),
  ];
  const measure = measures.find(({ unit }) => unit === param(params, 'chart')) ?? measures[0];
  const data = eachDay(firstDay(usage.period), lastDay(usage.period)).map((day) => {
    const flows = usage.days.get(day);
    return {
      label: formatDay(day).slice(0, -5),
      values: flows ? { inbound: measure.of(flows.inbound), outbound: measure.of(flows.outbound) } : {},
    };
  });
  return (
    <Card>
      <div className="-mt-2 space-y-4">
        <Tabs
          label="What the chart shows"
          items={measures.map(({ unit, label }) => ({
            label,
            href: hrefWith(params, { chart: unit }),
            active: unit === measure.unit,
          }))}
        />
        <BarChart label={`${measure.label} by day`} data={data} series={SERIES} unit={measure.unit} height={210} />
      </div>
    </Card>
  );
}

export function UsageSection({ usage, params }: { usage: UsageOverview; params: Params }): ReactNode {
  const { period, total, partners } = usage;
  const busiest = partners
    .map((partner) => ({ ...partner, bytes: bytesOf(partner.flows) }))
    .sort((a, b) => compare(b.bytes, a.bytes))
    .slice(0, MOST_PARTNERS);
  const rows = busiest.map(({ code, name, flows: { inbound, outbound } }) => ({
    id: code,
    href: `/partners/${code}`,
    cells: {
      partner: (
        <>
          {name} <span className="ml-1 font-normal text-muted max-sm:hidden">{code}</span>
        </>
      ),
      sessions: <Count value={inbound.sessions + outbound.sessions} />,
      inbound: <Bytes value={inbound.sessions ? inbound.bytes : null} />,
      outbound: <Bytes value={outbound.sessions ? outbound.bytes : null} />,
      earned: <Amounts amounts={inbound.amounts} />,
      cost: <Amounts amounts={outbound.amounts} />,
      net: <Amounts amounts={netOf(inbound.amounts, outbound.amounts)} signed />,
    },
  }));
  return (
    <>
      <div className="flex flex-wrap items-end justify-between gap-3 pt-2">
        <div>
          <h2 className="text-base font-semibold">Usage and money</h2>
          <p className="text-[13px] text-muted">
            From our own records at the agreed prices, with tax. Netting has what was billed.
          </p>
        </div>
        <MonthPicker value={period} />
      </div>
      {partners.length === 0 ? (
        <Card flush>
          <EmptyState icon={ChartColumn} title={`No roaming sessions in ${formatPeriod(period)}`}>
            They appear here as their accounting records come in.
          </EmptyState>
        </Card>
      ) : (
        <>
          <StatGrid>
            <Stat
              label="Inbound data"
              value={<Bytes value={total.inbound.bytes} />}
              hint={plural(total.inbound.sessions, 'session')}
            />
            <Stat
              label="Outbound data"
              value={<Bytes value={total.outbound.bytes} />}
              hint={plural(total.outbound.sessions, 'session')}
            />
            <Stat
              label="We earn"
              value={
                <div className="text-sm/5.5">
                  <Amounts amounts={total.inbound.amounts} />
                </div>
              }
              href={`/netting?period=${period}`}
            />
            <Stat
              label="We owe"
              value={
                <div className="text-sm/5.5">
                  <Amounts amounts={total.outbound.amounts} />
                </div>
              }
              href={`/netting?period=${period}`}
            />
          </StatGrid>
          <DailyChart usage={usage} params={params} />
          <Card flush>
            <Table label="Usage and money by partner" columns={COLUMNS} rows={rows} />
            {partners.length > rows.length && (
              <p className="border-t px-4 py-2.5 text-[13px] text-muted">
                The {rows.length} busiest of {plural(partners.length, 'partner')}.{' '}
                <Link href={`/netting?period=${period}`} className="text-accent underline">
                  Netting lists them all
                </Link>
                .
              </p>
            )}
          </Card>
        </>
      )}
    </>
  );
}
