import type { ReactNode } from 'react';
import {
  Amount,
  Badge,
  Card,
  Code,
  Count,
  DayText,
  Drawer,
  formatDay,
  hrefWith,
  Table,
  type Params,
} from '@/components/ui';
import { isZero } from '@/lib/core/money/decimal';
import { totalsOf } from '@/lib/settlement/books/figures';
import type { DayFile } from '@/lib/settlement/netting/netting-days';
import type { NettingDay, NettingReport } from '@/lib/settlement/netting/netting-report';

const hasFigures = (day: NettingDay): boolean =>
  [day.receivable, day.payable, day.disputed, day.later].some((amount) => Number(amount) !== 0);

const LATER = { key: 'later', header: 'Changed later', align: 'right' } as const;

export function DayTable({ report, params }: { report: NettingReport; params: Params }): ReactNode {
  const amount = (value: string, signed?: boolean): ReactNode => (
    <Amount
      {...{ value, signed }}
      currency={report.currency}
      places={report.total.places}
      className={Number(value) === 0 ? 'text-muted' : undefined}
    />
  );
  const hasLater = report.days.some(({ later }) => !isZero(later));
  const totals = totalsOf(report.total);
  const description = hasLater
    ? 'A closed month’s days stand as they were closed. What changed later counts in a later month.'
    : 'Open a day for its files, and a file for its sessions.';
  const undated = report.undated.map(({ label, receivable, payable }) => ({
    id: label,
    cells: { day: label, receivable: amount(receivable), payable: amount(payable) },
  }));
  const days = report.days.filter(hasFigures).map((day) => ({
    id: day.day,
    href: hrefWith(params, { day: day.day }),
    active: params.day === day.day,
    cells: {
      day: <DayText value={day.day} />,
      receivable: amount(day.receivable),
      payable: amount(day.payable),
      disputed: amount(day.disputed),
      running: amount(day.running, true),
      later: !isZero(day.later) && amount(day.later, true),
    },
  }));
  return (
    <Card flush title="By day" description={description}>
      <Table
        label="Netting by day"
        columns={[
          { key: 'day', header: 'Day' },
          { key: 'receivable', header: 'Receivable', align: 'right' },
          { key: 'payable', header: 'Payable', align: 'right' },
          { key: 'disputed', header: 'In dispute', align: 'right' },
          { key: 'running', header: 'Net so far', align: 'right' },
          ...(hasLater ? [LATER] : []),
        ]}
        rows={[...days, ...undated]}
        footer={{
          day: 'Total',
          receivable: amount(totals.receivable),
          payable: amount(totals.payable),
          running: amount(totals.net, true),
        }}
        empty="No daily file has an amount yet."
      />
    </Card>
  );
}

interface DayDrawerProps {
  day: string;
  days: NettingDay[];
  files: DayFile[];
  isPartner: boolean;
}

export function DayDrawer({ day, days, files, isPartner }: DayDrawerProps): ReactNode {
  return (
    <Drawer
      wide
      param="day"
      title={formatDay(day)}
      description="Open a file for its sessions."
      ids={days.filter(hasFigures).map((each) => each.day)}
    >
      <Card flush>
        <Table
          label="Files of the day"
          columns={[
            { key: 'name', header: 'File' },
            { key: 'side', header: 'Counts as' },
            { key: 'sessions', header: 'Sessions', align: 'right' },
            { key: 'owed', header: 'Amount', align: 'right' },
            { key: 'disputed', header: 'In dispute', align: 'right' },
            ...(files.some(({ later }) => !isZero(later)) ? [LATER] : []),
          ]}
          rows={files.map((file) => {
            const look = { currency: file.currency, places: file.decimalPlaces ?? undefined };
            return {
              id: file.id,
              href: `${isPartner ? '/portal' : ''}/files/${file.id}`,
              cells: {
                name: (
                  <>
                    <Code>{file.name}</Code>{' '}
                    {file.isDraft && <Badge tone="info">{isPartner ? 'As billed' : 'Draft answer'}</Badge>}
                  </>
                ),
                side: (file.direction === 'inbound') !== isPartner ? 'Receivable' : 'Payable',
                sessions: <Count value={file.sessions} />,
                owed: <Amount value={file.owed} {...look} />,
                disputed: <Amount value={file.disputed} {...look} />,
                later: !isZero(file.later) && <Amount value={file.later} {...look} signed />,
              },
            };
          })}
          empty="No file has an amount on this day."
        />
      </Card>
    </Drawer>
  );
}
