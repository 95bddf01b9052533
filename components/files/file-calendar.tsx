import { CalendarDays, Download } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  AddressField,
  ButtonLink,
  Card,
  EmptyState,
  formatPeriod,
  hrefWith,
  MonthPicker,
  PageHeader,
  PageLinks,
} from '@/components/ui';
import { calendarPartnerList, readCalendar } from '@/lib/clearing/review/read-calendar';
import { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Context } from '@/lib/core/auth/actor';
import type { ListPage } from '@/lib/core/lists/definition';
import { periodFilter } from '@/lib/core/lists/filters';
import { addDays, dayOf, eachDay, firstDay, lastDay, periodOf, type Period } from '@/lib/core/time/calendar';
import { CalendarGrid, CalendarLegend, type GridRow } from './calendar-grid';
import type { ScreenProps } from './screen';

const TITLES: Record<Direction, [string, string]> = {
  outbound: ['Received from partners', 'Their bills for our subscribers: payable.'],
  inbound: ['Sent to partners', 'Our bills for their subscribers: receivable.'],
};

export async function FileCalendar({ ctx, params }: ScreenProps): Promise<ReactNode> {
  // On the first, the month has no bill yet.
  const period = periodFilter.safeParse(params.period).data ?? periodOf(addDays(dayOf(ctx.now()), -1));
  const page = await (await calendarPartnerList(ctx, period)).page(params);
  const isPaged = page.total! > page.size || page.filters.q !== undefined;

  return (
    <>
      <PageHeader
        title="Calendar"
        description={`Each partner's daily bills, by the day that they cover. A bill is due by 12:00 GMT on the next day.${isPaged ? ' Partners that need a look come first.' : ''}`}
        actions={
          <>
            {isPaged && <AddressField param="q" label="Search partners" />}
            <MonthPicker value={period} />
          </>
        }
      />
      <CalendarLegend />
      <DirectionCard {...{ ctx, period, page }} direction="outbound" />
      <DirectionCard {...{ ctx, period, page }} direction="inbound" />
    </>
  );
}

interface DirectionProps {
  ctx: Context;
  direction: Direction;
  period: Period;
  page: ListPage<{ partner: string; name: string }>;
}

async function DirectionCard({ ctx, direction, period, page }: DirectionProps): Promise<ReactNode> {
  const [title, description] = TITLES[direction];
  const names = new Map(page.rows.map(({ partner, name }) => [partner, name]));
  const rows = (await readCalendar(ctx, { period, direction, partners: [...names.keys()] })).map(
    ({ partner, days }): GridRow => ({
      partner,
      name: names.get(partner)!,
      days: days.map(({ state, fileId = 0, files, late }) => [state, fileId, files, late]),
    }),
  );
  const exports = ['csv', 'xlsx'].map((format) => (
    <ButtonLink
      key={format}
      download
      variant="ghost"
      size="sm"
      href={`/api/calendar/export${hrefWith({}, { period, direction, format })}`}
    >
      <Download />
      {format.toUpperCase()}
    </ButtonLink>
  ));

  return (
    <Card flush title={title} description={description} actions={rows.length > 0 && exports}>
      {rows.length === 0 ? (
        <EmptyState
          icon={CalendarDays}
          title={page.filters.q ? 'No such partner' : `Nothing is due in ${formatPeriod(period)}`}
        >
          A partner appears here from the first day of commercial roaming.
        </EmptyState>
      ) : (
        <CalendarGrid
          key={period}
          {...{ title, rows }}
          flow={direction === 'inbound' ? 'sent' : 'received'}
          days={eachDay(firstDay(period), lastDay(period))}
          today={dayOf(ctx.now())}
        />
      )}
      <PageLinks page={page} labels={['Previous partners', 'More partners']} />
    </Card>
  );
}
