import type { ReactNode } from 'react';
import {
  Amount,
  Bytes,
  Card,
  DayText,
  formatDay,
  formatPeriod,
  plural,
  Stat,
  StatGrid,
  Table,
  TextLink,
} from '@/components/ui';
import { BarChart } from '@/components/ui/charts/bar-chart';
import type { Context } from '@/lib/core/auth/actor';
import { caseList } from '@/lib/clearing/disputes/list-cases';
import { abs, compare, sum } from '@/lib/core/money/decimal';
import { recentTraffic, TRAFFIC_DAYS, trafficSince } from '@/lib/usage/traffic/partner-activity';
import { positions } from '@/lib/settlement/books/positions';
import { dayOf, eachDay, periodOf } from '@/lib/core/time/calendar';

const SERIES = [
  { key: 'inbound', label: 'Their subscribers here' },
  { key: 'outbound', label: 'Our subscribers there' },
];

/** Traffic, position and disputes. Nothing, for a partner that has none of them yet. */
export async function PartnerActivity({ ctx, partner }: { ctx: Context; partner: string }): Promise<ReactNode> {
  const period = periodOf(ctx.now());
  const cases = caseList(ctx);
  const [traffic, standing, dueFirst, counts] = await Promise.all([
    recentTraffic(ctx, partner),
    positions(ctx, { period, partner }),
    cases.rows({ partner, view: 'open' }, 5),
    cases.countEach('view', { partner }),
  ]);
  if (traffic.length === 0 && standing.length === 0 && counts.all === 0) return null;
  const days = eachDay(trafficSince(ctx), dayOf(ctx.now())).map((day) => ({
    label: formatDay(day).replace(/ \d{4}$/, ''),
    values: Object.fromEntries(traffic.filter((row) => row.day === day).map((row) => [row.direction, row.bytes])),
  }));
  return (
    <>
      <StatGrid>
        {standing.map(({ currency, net }) => (
          <Stat
            key={currency}
            label={compare(net, '0') < 0 ? 'We owe them' : 'They owe us'}
            value={<Amount value={abs(net)} currency={currency} places={2} />}
            hint={`Net, ${formatPeriod(period)} so far`}
            href={`/netting?period=${period}&partner=${partner}`}
          />
        ))}
        {SERIES.map(({ key, label }) => {
          const rows = traffic.filter((row) => row.direction === key);
          const sessions = plural(
            rows.reduce((total, row) => total + row.sessions, 0),
            'session',
          );
          return (
            <Stat
              key={key}
              label={label}
              value={<Bytes value={sum(rows.map((row) => row.bytes))} />}
              hint={`${sessions} in ${TRAFFIC_DAYS} days`}
            />
          );
        })}
        <Stat
          label="Open disputes"
          value={counts.open}
          tone={counts.overdue > 0 ? 'danger' : 'neutral'}
          hint={`${counts.yours} waiting for us`}
          href={`/disputes?partner=${partner}`}
        />
      </StatGrid>
      {traffic.length > 0 && (
        <Card title="Traffic" actions={<TextLink href={`/files?partner=${partner}`}>Clearing files</TextLink>}>
          <BarChart label="Traffic by day" data={days} series={SERIES} unit="bytes" height={200} stacked />
        </Card>
      )}
      {dueFirst.length > 0 && (
        <Card title="Disputes due first" flush>
          <Table
            label="Open disputes"
            columns={[
              { key: 'title', header: 'Case', wrap: true },
              { key: 'due', header: 'Due', hideBelow: 'sm' },
              { key: 'amount', header: 'In dispute', align: 'right' },
            ]}
            rows={dueFirst.map(({ id, title, dueOn, openAmount, currency }) => ({
              id,
              href: `/disputes/${id}`,
              cells: {
                title,
                due: <DayText value={dueOn} />,
                amount: <Amount value={openAmount} currency={currency} />,
              },
            }))}
          />
        </Card>
      )}
    </>
  );
}
