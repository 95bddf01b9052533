import { Coins, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  Badge,
  ButtonLink,
  Card,
  DayText,
  EmptyState,
  FieldRow,
  formatDay,
  formatPeriod,
  FormDialog,
  ListTable,
  MonthPicker,
  Notice,
  PageHeader,
  plural,
  Table,
  TextField,
  type Tone,
} from '@/components/ui';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import type { ExchangeRate } from '@/db/schema/rates';
import { STAFF } from '@/lib/core/auth/actor';
import { periodFilter } from '@/lib/core/lists/filters';
import { listPegsWithAwaited } from '@/lib/usage/suspense/missing-pegs';
import type { NeededPeg } from '@/lib/contracts/rates/list-pegs';
import { listRateCurrencies, rateList } from '@/lib/contracts/rates/list-rates';
import { dayOf, periodOf, type Day } from '@/lib/core/time/calendar';
import { correctRateAction, enterRateAction } from './actions';

export const metadata = { title: 'Exchange rates' };

const STATES: Record<NeededPeg['state'], [string, Tone]> = {
  used: ['Used', 'success'],
  ready: ['Ready', 'info'],
  upcoming: ['Peg day to come', 'neutral'],
  missing: ['Missing', 'danger'],
};

function RateDialog({ date, peg, inRow }: { date: Day; peg?: NeededPeg; inRow?: boolean }): ReactNode {
  const look = inRow
    ? ({ trigger: 'Enter', size: 'sm' } as const)
    : ({ trigger: 'Enter a rate', icon: <Plus />, variant: 'primary' } as const);
  return (
    <FormDialog
      {...look}
      title="Enter an exchange rate"
      description="It replaces that day’s rate, unless a file has used it."
      action={enterRateAction}
      submit="Save rate"
    >
      {peg && <input type="hidden" name="period" value={peg.period} />}
      <FieldRow columns={3}>
        <TextField name="base" label="One unit of" defaultValue={peg?.base} placeholder="XDR" maxLength={3} required />
        <TextField name="rate" label="Buys" inputMode="decimal" required />
        <TextField
          name="quote"
          label="Of currency"
          defaultValue={peg?.quote}
          placeholder="USD"
          maxLength={3}
          required
        />
      </FieldRow>
      <TextField name="date" label="Date" type="date" defaultValue={date} required />
    </FormDialog>
  );
}

function CorrectDialog({ rate: { base, quote, date, rate } }: { rate: ExchangeRate }): ReactNode {
  return (
    <TakeBackDialog
      trigger="Correct"
      size="sm"
      title={`Correct ${base}/${quote} of ${formatDay(date)}`}
      description="The files that used it stay as they are, and the difference is posted as an adjustment."
      action={correctRateAction}
      submit="Correct the rate"
    >
      {Object.entries({ base, quote, date }).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      <TextField
        name="rate"
        label={`${quote} for one ${base}`}
        inputMode="decimal"
        defaultValue={rate}
        required
        className="max-w-48"
      />
    </TakeBackDialog>
  );
}

function PegTable({ pegs }: { pegs: NeededPeg[] }): ReactNode {
  return (
    <Table
      label="Pegs"
      columns={[
        { key: 'pair', header: 'Currencies' },
        { key: 'state', header: 'State' },
        { key: 'rate', header: 'Rate', align: 'right' },
        { key: 'date', header: 'Rate of', hideBelow: 'sm' },
        { key: 'pegDate', header: 'Peg day', hideBelow: 'md' },
        { key: 'partners', header: 'Needed for', wrap: true, hideBelow: 'md' },
      ]}
      rows={pegs.map((peg, id) => ({
        id,
        cells: {
          pair: (
            <>
              <span className="font-medium">
                {peg.base}/{peg.quote}
              </span>
              {peg.via && <span className="text-muted"> through {peg.via}</span>}
            </>
          ),
          state: <Badge tone={STATES[peg.state][1]}>{STATES[peg.state][0]}</Badge>,
          rate: peg.state === 'missing' ? <RateDialog date={peg.pegDate} peg={peg} inRow /> : peg.rate,
          date: <DayText value={peg.date} />,
          pegDate: <DayText value={peg.pegDate} />,
          partners: peg.partners.join(', '),
        },
      }))}
      empty="No agreement needs an exchange rate in this month."
    />
  );
}

export default async function RatesPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const period = periodFilter.safeParse(params.period).data ?? periodOf(ctx.now());
  const [pegs, currencies, page] = await Promise.all([
    listPegsWithAwaited(ctx, period),
    listRateCurrencies(ctx),
    rateList(ctx).page(params),
  ]);
  const missing = pegs.filter(({ state }) => state === 'missing');
  return (
    <>
      <PageHeader
        title="Exchange rates"
        description="A month uses one rate: the latest on or before the agreement’s peg day in the month before. To correct a used rate, find its date in the history."
        actions={
          <>
            <ButtonLink href="/upload">Upload rates</ButtonLink>
            <RateDialog date={missing[0]?.pegDate ?? dayOf(ctx.now())} peg={missing[0]} />
          </>
        }
      />
      {missing.length > 0 && (
        <Notice tone="danger" title={`${plural(missing.length, 'peg')} missing for ${formatPeriod(period)}`}>
          Sessions, files and invoices that need one wait, and go on by themselves once there is a rate of the peg day
          or the seven days before.
        </Notice>
      )}
      <Card title={`Pegs for ${formatPeriod(period)}`} actions={<MonthPicker value={period} />} flush>
        <PegTable pegs={pegs} />
      </Card>
      <h2 className="font-semibold">History</h2>
      <ListTable
        label="Exchange rates"
        page={page}
        exportHref="/api/rates/export"
        options={{ currency: currencies.map((value) => ({ value, label: value })) }}
        cells={{
          pair: ({ base, quote, used }) => (
            <>
              {base}/{quote} {used && <Badge tone="success">Used</Badge>}
            </>
          ),
          correct: (rate) => rate.used && <CorrectDialog rate={rate} />,
        }}
        empty={
          <EmptyState icon={Coins} title="No rates yet">
            Upload a file of rates, or enter one by hand.
          </EmptyState>
        }
      />
    </>
  );
}
