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
import type { DayFile } from '@/lib/settlement/netting/netting-days';
import type { NettingDay, NettingReport } from '@/lib/settlement/netting/netting-report';

const hasFigures = (day: NettingDay): boolean =>
  [day.receivable, day.payable, day.disputed].some((amount) => Number(amount) !== 0);

export function DayTable({ report, params }: { report: NettingReport; params: Params }): ReactNode {
  const amount = (value: string, signed?: boolean): ReactNode => (
    <Amount
      {...{ value, signed }}
      currency={report.currency}
      places={report.total.places}
      className={Number(value) === 0 ? 'text-muted' : undefined}
    />
  );
  return (
    <Card flush title="By day" description="Open a day for its files, and a file for its sessions.">
      <Table
        label="Netting by day"
        columns={[
          { key: 'day', header: 'Day' },
          { key: 'receivable', header: 'Receivable', align: 'right' },
          { key: 'payable', header: 'Payable', align: 'right' },
          { key: 'disputed', header: 'In dispute', align: 'right' },
          { key: 'running', header: 'Net so far', align: 'right' },
        ]}
        rows={report.days.filter(hasFigures).map((day) => ({
          id: day.day,
          href: hrefWith(params, { day: day.day }),
          active: params.day === day.day,
          cells: {
            day: <DayText value={day.day} />,
            receivable: amount(day.receivable),
            payable: amount(day.payable),
            disputed: amount(day.disputed),
            running: amount(day.running, true),
          },
        }))}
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
              },
            };
          })}
          empty="No file has an amount on this day."
        />
      </Card>
    </Drawer>
  );
}
