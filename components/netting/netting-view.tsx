import { ArrowLeftRight } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  Badge,
  ButtonLink,
  Card,
  EmptyState,
  filterHref,
  FilterNotice,
  formatAmount,
  formatPeriod,
  MonthPicker,
  Notice,
  PageHeader,
  param,
  plural,
  Stat,
  StatGrid,
  type Params,
} from '@/components/ui';
import { DIRECTIONS } from '@/db/schema/words';
import type { Context } from '@/lib/core/auth/actor';
import { siftFilters } from '@/lib/core/lists/filters';
import { compare } from '@/lib/core/money/decimal';
import { totalsOf } from '@/lib/settlement/books/figures';
import { listDayFiles } from '@/lib/settlement/netting/netting-days';
import { MAX_MONTHS, nettingReport, type NettingReport } from '@/lib/settlement/netting/netting-report';
import { listStatements, statementOutcome } from '@/lib/settlement/statements/statements';
import { periodOf } from '@/lib/core/time/calendar';
import { BridgeChart } from './bridge-chart';
import { Commitments } from './commitments';
import { DayDrawer, DayTable } from './days';
import { DivergingChart } from './diverging-chart';
import { PartnerTable } from './partner-table';
import { PositionLines } from './position-lines';
import { nettingFilterSchema, readScope } from './read-scope';
import { RunningChart } from './running-chart';
import { ScopeSelect } from './scope-select';
import { StatementLinks } from './statement-links';
import { SupersededStatements } from './superseded-statements';

const RANGES = Array.from({ length: MAX_MONTHS }, (_, index) =>
  index ? { value: String(index + 1), label: `${index + 1} months to` } : { value: '', label: 'One month' },
);

function Summary({ report, isPartner }: { report: NettingReport; isPartner: boolean }): ReactNode {
  const { currency, places } = report.total;
  const totals = totalsOf(report.total);
  const amount = (value: string, signed?: boolean): ReactNode => <Amount {...{ value, currency, places, signed }} />;
  const disputed = (value: string): string =>
    Number(value) ? `${formatAmount(value, currency, places)} more in dispute` : 'Nothing in dispute';
  const reader = isPartner ? 'You' : 'We';
  const netHint = [`${reader} pay`, 'Even', `${reader} are paid`][compare(totals.net, '0') + 1];
  return (
    <StatGrid>
      <Stat label="Receivable" value={amount(totals.receivable)} hint={disputed(totals.disputedReceivable)} />
      <Stat label="Payable" value={amount(totals.payable)} hint={disputed(totals.disputedPayable)} />
      <Stat label="Net" value={amount(totals.net, true)} hint={netHint} />
      {totals.best !== totals.worst && (
        <Stat
          label="Net if disputes are won"
          value={amount(totals.best, true)}
          hint={<>{amount(totals.worst, true)} if all are lost</>}
        />
      )}
      {report.forecast && (
        <Stat
          label="Forecast net"
          value={amount(totalsOf(report.forecast).net, true)}
          hint="At month end, at this pace"
        />
      )}
    </StatGrid>
  );
}

/** The netting page of staff and of partners, each from their own side. */
export async function NettingView({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  const isPartner = ctx.actor.role === 'partner';
  const thisMonth = periodOf(ctx.now());
  const { understood, refused } = siftFilters(nettingFilterSchema, params);
  const { period: _shownAtThePicker, ...refusedScope } = refused;
  const scope = readScope(understood, thisMonth);
  const day = param(understood, 'day');
  const isOne = isPartner || scope.partner !== undefined;
  const isMonth = scope.from === scope.to;
  const [report, files, statements] = await Promise.all([
    nettingReport(ctx, scope),
    day ? listDayFiles(ctx, scope, day) : [],
    isOne && isMonth ? listStatements(ctx, scope.to) : [],
  ]);
  const isClosed = report.closed.includes(scope.to);
  const span = isMonth ? formatPeriod(scope.to) : `${formatPeriod(scope.from)} to ${formatPeriod(scope.to)}`;
  const isConverted = report.positions.some((position) => position.currency !== report.currency);
  const shownCurrencies = [...new Set([...report.currencies, scope.currency ?? []].flat())];
  const running = (
    <Card title="Running net by day" description={`The daily files, in ${report.currency}.`}>
      {report.days.length ? (
        <RunningChart days={report.days} currency={report.currency} />
      ) : (
        <p className="py-16 text-center text-muted">No daily file yet.</p>
      )}
    </Card>
  );

  return (
    <>
      <PageHeader
        title={isOne && report.rows[0] ? `Netting with ${report.rows[0].name}` : 'Netting'}
        description={`${span}, charges and taxes together.${isConverted ? ` Totals are in ${report.currency}, at each month's pegged rate.` : ''}`}
        back={
          scope.partner && !isPartner
            ? { href: `/netting${filterHref(params, { partner: null, day: null })}`, label: 'All partners' }
            : undefined
        }
        badge={isMonth && <Badge tone={isClosed ? 'success' : 'info'}>{isClosed ? 'Closed' : 'Live'}</Badge>}
        actions={
          !isPartner &&
          isMonth &&
          scope.to < thisMonth &&
          report.rows.length > 0 && (
            <ButtonLink variant={isClosed ? 'secondary' : 'primary'} href={`/close?period=${scope.to}`}>
              {isClosed ? 'Work list' : 'Review and close'}
            </ButtonLink>
          )
        }
      />
      <FilterNotice refused={refusedScope} />
      <div className="flex flex-wrap items-center gap-2">
        <ScopeSelect param="months" label="Range" options={RANGES} />
        <MonthPicker value={scope.to} />
        <ScopeSelect
          param="in"
          label="Currency"
          options={[
            { value: '', label: "Agreement's currency" },
            ...shownCurrencies.map((value) => ({ value, label: `All in ${value}` })),
          ]}
        />
      </div>
      {report.rows.length === 0 ? (
        <Card>
          <EmptyState icon={ArrowLeftRight} title={`Nothing to net in ${span}`}>
            Figures appear once an agreement is commercial and daily files are exchanged.
          </EmptyState>
        </Card>
      ) : (
        <>
          {report.unconverted.length > 0 && (
            <Notice tone="warning" title={`No rate from ${report.unconverted.join(' or ')} to ${report.currency}`}>
              The totals and charts leave out {plural(report.rows.filter((row) => !row.reported).length, 'position')}.
              Choose another currency
              {isPartner ? '.' : ', or import the rate.'}
            </Notice>
          )}
          {statements
            .filter((statement) => isPartner || statement.partner === scope.partner)
            .map((statement) => (
              <Notice
                key={statement.id}
                tone="neutral"
                title={`Netting statement, cleared in ${statement.currency}`}
                actions={<StatementLinks id={statement.id} />}
              >
                {statementOutcome(statement)}.
              </Notice>
            ))}
          <Summary report={report} isPartner={isPartner} />
          {isPartner && isMonth && <SupersededStatements {...{ ctx, params }} period={scope.to} />}
          {!isOne && <PartnerTable ctx={ctx} report={report} params={params} />}
          {!isOne && report.rows.some((row) => row.reported) && (
            <Card title="By partner" description={`In ${report.currency}, with the net on the right.`}>
              <DivergingChart rows={report.rows} params={params} />
            </Card>
          )}
          <div className="grid gap-4 lg:grid-cols-2">
            {running}
            <Card title="From gross to net" description="Gross is what was billed and not withdrawn or replaced.">
              <BridgeChart figures={report.total} />
            </Card>
            {isOne &&
              DIRECTIONS.map((direction) => (
                <PositionLines
                  key={direction}
                  positions={report.positions}
                  direction={direction}
                  base={isPartner ? '/portal' : ''}
                />
              ))}
          </div>
          <Commitments ctx={ctx} report={report} params={params} />
          {isOne && <DayTable report={report} params={params} />}
        </>
      )}
      {day && <DayDrawer day={day} days={report.days} files={files} isPartner={isPartner} />}
    </>
  );
}
