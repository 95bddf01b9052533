import type { ReactNode } from 'react';
import { Amount, Card, formatAmount, formatCount, plural, Table } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { sum } from '@/lib/core/money/decimal';
import type { Report } from '@/lib/settlement/reports/build-report';
import { loadConduct, type PartnerConduct } from '@/lib/settlement/reports/checking';

const SHOWN = 5;

interface RankingProps {
  title: string;
  description: ReactNode;
  header: string;
  rows: PartnerConduct[];
  /** Those at nothing are left out. */
  scoreOf: (row: PartnerConduct) => number;
  cellOf: (row: PartnerConduct) => ReactNode;
  hrefOf: (row: PartnerConduct) => string;
  empty: string;
}

function Ranking({ title, description, header, rows, scoreOf, cellOf, hrefOf, empty }: RankingProps): ReactNode {
  const first = rows
    .filter((row) => scoreOf(row) > 0)
    .sort((a, b) => scoreOf(b) - scoreOf(a))
    .slice(0, SHOWN);
  return (
    <Card flush {...{ title, description }}>
      <Table
        label={title}
        columns={[
          { key: 'name', header: 'Partner', wrap: true },
          { key: 'figure', header, align: 'right' },
        ]}
        rows={first.map((row) => ({
          id: row.partner,
          href: hrefOf(row),
          cells: { name: row.name, figure: cellOf(row) },
        }))}
        empty={empty}
      />
    </Card>
  );
}

const rejectedShare = ({ sessionsRejected, sessionsBilled }: PartnerConduct): number =>
  sessionsRejected / (sessionsBilled || 1);

const Beneath = ({ children }: { children: ReactNode }): ReactNode => (
  <div className="text-xs text-muted">{children}</div>
);

export async function ConductCards({ ctx, report }: { ctx: Context; report: Report }): Promise<ReactNode> {
  const rows = await loadConduct(ctx, report);
  if (rows.length === 0) return null;
  const { currency } = report;
  const total = (key: 'saved' | 'inDispute'): string => formatAmount(sum(rows.map((row) => row[key])), currency);
  return (
    <div className="grid items-start gap-4 xl:grid-cols-3">
      <Ranking
        title={`Checking has saved ${total('saved')}`}
        description={`Rejected and not upheld, with tax. ${total('inDispute')} more is in dispute.`}
        header="Saved"
        rows={rows}
        scoreOf={({ saved }) => Number(saved)}
        cellOf={({ saved }) => <Amount value={saved} currency={currency} />}
        hrefOf={({ partner }) => `/disputes?partner=${partner}`}
        empty="No dispute has ended in our favour."
      />
      <Ranking
        title="Who errs most"
        description="By the share of their billed sessions that we rejected."
        header="Rejected"
        rows={rows}
        scoreOf={(row) => rejectedShare(row) || row.filesRejected * Number.MIN_VALUE}
        cellOf={(row) => (
          <>
            {(rejectedShare(row) * 100).toFixed(1)}%
            <Beneath>
              {formatCount(row.sessionsRejected)} of {formatCount(row.sessionsBilled)}
              {row.filesRejected > 0 && `, and ${plural(row.filesRejected, 'whole file')}`}
            </Beneath>
          </>
        )}
        hrefOf={({ partner }) => `/files?partner=${partner}`}
        empty="We rejected nothing."
      />
      <Ranking
        title="Who answers slowest"
        description="From our bill to their answer, or until now, on average."
        header="Takes"
        rows={rows}
        scoreOf={({ hoursToAnswer }) => hoursToAnswer ?? 0}
        cellOf={({ hoursToAnswer, unanswered }) => (
          <>
            {hoursToAnswer! < 48 ? plural(hoursToAnswer!, 'hour') : plural(Math.round(hoursToAnswer! / 24), 'day')}
            {unanswered > 0 && <Beneath>{formatCount(unanswered)} unanswered</Beneath>}
          </>
        )}
        hrefOf={({ partner }) => `/files?partner=${partner}`}
        empty="No bill of ours has waited an hour."
      />
    </div>
  );
}
