import {
  ArrowRight,
  CalendarDays,
  Check,
  Clock,
  Download,
  Ellipsis,
  TriangleAlert,
  X,
  type LucideIcon,
} from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import {
  ButtonLink,
  Card,
  cn,
  EmptyState,
  formatDay,
  formatPeriod,
  hrefWith,
  MonthPicker,
  PageHeader,
} from '@/components/ui';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { periodFilter } from '@/lib/core/lists/filters';
import { dayOf, periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import { partnerNames, type PartnerNames } from '@/lib/clearing/files/partner-names';
import { readCalendar, type CalendarDay, type CalendarRow, type DayState } from '@/lib/clearing/review/read-calendar';
import { RecentDays } from './recent-days';
import type { ScreenProps } from './screen';

const LOOKS: Record<Exclude<DayState, 'none'>, { label: string; icon: LucideIcon; colours: string }> = {
  acknowledged: { label: 'Acknowledged or resolved', icon: Check, colours: 'bg-success-soft text-success' },
  sent: { label: 'Sent, not answered yet', icon: Ellipsis, colours: 'bg-info-soft text-info' },
  rejected: { label: 'Rejected, whole or in part', icon: X, colours: 'bg-danger-soft text-danger' },
  missing: { label: 'Missing', icon: TriangleAlert, colours: 'border border-dashed border-danger text-danger' },
  due: { label: 'Due by 12:00 GMT today', icon: Clock, colours: 'border border-dashed border-line-strong text-muted' },
  covered: { label: 'In a later file', icon: ArrowRight, colours: 'bg-canvas text-muted/60' },
};

const TITLES: Record<Direction, [string, string]> = {
  outbound: ['Received from partners', 'Their bills for our subscribers: payable.'],
  inbound: ['Sent to partners', 'Our bills for their subscribers: receivable.'],
};

const LATE_MARK = <span className="absolute -top-0.5 -right-0.5 size-2 rounded-full bg-warning ring-2 ring-surface" />;

export async function FileCalendar({ ctx, params }: ScreenProps): Promise<ReactNode> {
  const period = periodFilter.safeParse(params.period).data ?? periodOf(ctx.now());
  const [names, outbound, inbound] = await Promise.all([
    partnerNames(ctx),
    readCalendar(ctx, { period, direction: 'outbound' }),
    readCalendar(ctx, { period, direction: 'inbound' }),
  ]);
  const shared = { names, period, today: dayOf(ctx.now()) };
  return (
    <>
      <PageHeader
        title="Calendar"
        description="Each partner's daily bills, by the day that they cover. A bill is due by 12:00 GMT on the next day."
        actions={<MonthPicker value={period} />}
      />
      <ul aria-label="Legend" className="flex flex-wrap items-center gap-x-4 gap-y-1.5 text-xs text-muted">
        {Object.values(LOOKS).map(({ label, icon: Icon, colours }) => (
          <li key={label} className="flex items-center gap-1.5">
            <span className={cn('grid size-5 place-items-center rounded', colours)}>
              <Icon className="size-3" />
            </span>
            {label}
          </li>
        ))}
        <li className="flex items-center gap-1.5">
          <span className="relative size-5 rounded bg-subtle">{LATE_MARK}</span>Late
        </li>
      </ul>
      <Grid {...shared} direction="outbound" rows={outbound} />
      <Grid {...shared} direction="inbound" rows={inbound} />
    </>
  );
}

interface GridProps {
  direction: Direction;
  rows: CalendarRow[];
  names: PartnerNames;
  period: Period;
  today: Day;
}

function Grid({ direction, rows, names, period, today }: GridProps): ReactNode {
  const [title, description] = TITLES[direction];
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
        <EmptyState icon={CalendarDays} title={`Nothing is due in ${formatPeriod(period)}`}>
          A partner appears here from the first day of commercial roaming.
        </EmptyState>
      ) : (
        <RecentDays key={period}>
          <table aria-label={title} className="w-full min-w-[60rem] table-fixed text-[13px]">
            <thead>
              <tr className="h-9 text-xs text-muted">
                <th scope="col" className="sticky left-0 z-10 w-28 sm:w-40 bg-surface pl-4 text-left font-medium">
                  Partner
                </th>
                {rows[0].days.map(({ day }) => (
                  <th
                    key={day}
                    scope="col"
                    aria-current={day === today ? 'date' : undefined}
                    className={cn('tabular-nums', day === today ? 'font-bold text-accent' : 'font-medium')}
                  >
                    {Number(day.slice(8))}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.map(({ partner, days }) => (
                <tr key={partner}>
                  <th scope="row" className="sticky left-0 z-10 truncate bg-surface pr-2 pl-4 text-left font-medium">
                    {names.counterpart(partner)}
                  </th>
                  {days.map((day) => (
                    <td key={day.day} className="p-0.5">
                      <Cell day={day} partner={partner} name={names.counterpart(partner)} direction={direction} />
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </RecentDays>
      )}
    </Card>
  );
}

function Cell({
  day,
  partner,
  name,
  direction,
}: {
  day: CalendarDay;
  partner: string;
  name: string;
  direction: Direction;
}): ReactNode {
  if (day.state === 'none') return null;
  const { label, icon: Icon, colours } = LOOKS[day.state];
  const text = `${name}, ${formatDay(day.day)}: ${label}${day.late ? ', late' : ''}${day.files > 1 ? ` (${day.files} files)` : ''}`;
  const href = day.fileId
    ? `/files/${day.fileId}`
    : `/files${hrefWith({}, { partner, flow: direction === 'inbound' ? 'sent' : 'received' })}`;
  return (
    <Link
      href={href}
      prefetch={false}
      title={text}
      aria-label={text}
      className={cn('relative grid h-7 place-items-center rounded hover:ring-1 hover:ring-current', colours)}
    >
      <Icon className="size-3.5" />
      {day.late && LATE_MARK}
    </Link>
  );
}
