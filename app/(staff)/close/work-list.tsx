import { CircleCheck, Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { StateBadge } from '@/components/invoices/state-badge';
import {
  ActionButton,
  Amount,
  Badge,
  ButtonLink,
  Card,
  Count,
  EmptyState,
  filterHref,
  ListTable,
  plural,
  Stat,
  StatGrid,
  TextLink,
  type Cells,
  type Params,
  type Tone,
} from '@/components/ui';
import { FINANCE, type Context } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { isSubmitter } from '@/lib/settlement/invoices/review-invoice';
import { signedTotal } from '@/lib/settlement/ledger/documents';
import {
  loadWorkRows,
  rowsChosen,
  STAGES,
  workList,
  type Stage,
  type WorkRow,
} from '@/lib/workflows/closing/work-list';
import { send, submitMany } from '../invoices/actions';
import { AcknowledgeButton } from './acknowledge-button';

const TONES: Record<Stage, Tone> = {
  cleared: 'neutral',
  submitted: 'warning',
  issued: 'warning',
  awaiting: 'info',
  unpaid: 'info',
  paid: 'success',
};

function invoicesCell(direction: 'inbound' | 'outbound'): Cells<WorkRow>[string] {
  return function Invoices({ invoices }) {
    const shown = invoices.filter((invoice) => invoice.direction === direction);
    if (shown.length === 0) return <span className="text-muted">None</span>;
    return shown.map((invoice) => (
      <div key={invoice.id} className="flex items-center justify-end gap-2 py-0.5">
        <StateBadge invoice={invoice} />
        <TextLink href={`/invoices/${invoice.id}`}>
          <Amount value={signedTotal(invoice)} currency={invoice.currency} />
        </TextLink>
      </div>
    ));
  };
}

const CELLS: Cells<WorkRow> = {
  stage: ({ stage, statements }) => (
    <Badge tone={TONES[stage]}>
      {stage === 'unpaid' && statements[0].carriedTo ? 'Carried forward' : STAGES[stage]}
    </Badge>
  ),
  ours: invoicesCell('inbound'),
  theirs: invoicesCell('outbound'),
  open: ({ open }) =>
    open.length === 0 ? (
      <span className="text-muted">Nothing</span>
    ) : (
      open.map(({ amount, currency }) => (
        <div key={currency}>
          <span className="text-muted">{compare(amount, '0') > 0 ? 'They pay' : 'We pay'}</span>{' '}
          <Amount value={abs(amount)} currency={currency} places={currencyPlaces(currency)} />
        </div>
      ))
    ),
  exceptions: ({ exceptions }) =>
    exceptions.map(({ text, href }, place) => (
      <div key={place}>
        <TextLink href={href}>{text}</TextLink>
      </div>
    )),
};

interface StepsProps {
  ctx: Context;
  period: Period;
  rows: WorkRow[];
  query: string;
}

function Steps({ ctx, period, rows, query }: StepsProps): ReactNode {
  const [toSubmit, toSend] = [rows.flatMap((row) => row.toSubmit), rows.flatMap((row) => row.toSend)];
  const waiting = rows.flatMap((row) => row.invoices).filter(({ status }) => status === 'submitted');
  const mayApprove = FINANCE.includes(ctx.actor.role) && waiting.some((invoice) => !isSubmitter(ctx.actor, invoice));
  return (
    <>
      {toSubmit.length > 0 && (
        <ActionButton variant="primary" action={submitMany.bind(null, toSubmit)}>
          Submit {plural(toSubmit.length, 'invoice')}
        </ActionButton>
      )}
      {mayApprove && (
        <ButtonLink variant={toSubmit.length ? 'secondary' : 'primary'} href={`/invoices/approve?${query}`}>
          Review {plural(waiting.length, 'invoice')}
        </ButtonLink>
      )}
      {toSend.length > 0 && (
        <ActionButton action={send.bind(null, toSend)}>Send {plural(toSend.length, 'invoice')}</ActionButton>
      )}
      <AcknowledgeButton files={rows.flatMap((row) => row.toAcknowledge)} />
      {rows.some(({ stage }) => stage === 'awaiting') && <ButtonLink href="/upload">Upload their invoices</ButtonLink>}
      <ButtonLink
        download
        href={`/api/close/documents?${query}`}
        title={`Statements, invoices and X4 files of ${period}`}
      >
        <Download /> Documents
      </ButtonLink>
    </>
  );
}

export async function WorkList({
  ctx,
  params,
  period,
}: {
  ctx: Context;
  params: Params;
  period: Period;
}): Promise<ReactNode> {
  const all = await loadWorkRows(ctx, period);
  const list = workList(ctx, all);
  const page = await list.page(params);
  const { q, view } = page.filters;
  const [counts, chosen] = await Promise.all([list.countEach('view', { q }), rowsChosen(list, page.filters)]);
  const shown = view ?? (counts.exceptions > 0 && !q ? 'exceptions' : 'all');
  const card = (name: string, label: string, tone?: Tone): ReactNode => (
    <Stat
      key={name}
      {...{ label, tone }}
      value={<Count value={counts[name]} />}
      href={filterHref(params, { view: name })}
      active={shown === name}
    />
  );
  const query = new URLSearchParams({ period, ...(q && { q }), ...(view && { view }) }).toString();
  return (
    <>
      <StatGrid className="md:grid-cols-4 xl:grid-cols-8">
        {card('exceptions', 'Exceptions', counts.exceptions > 0 ? 'danger' : undefined)}
        {card('all', 'All')}
        {Object.entries(STAGES).map(([stage, label]) => card(stage, label))}
      </StatGrid>
      <Card
        flush
        title="Work list"
        description={
          chosen.length === all.length
            ? 'Each step is for the whole month.'
            : `Each step is for the ${plural(chosen.length, 'partner')} that you chose.`
        }
        actions={<Steps {...{ ctx, period, query }} rows={chosen} />}
      >
        <ListTable
          flush
          label="Work list"
          page={page}
          cells={CELLS}
          href={({ partner }) => `/payments/accounts/${partner}`}
          empty={<EmptyState icon={CircleCheck} title="No partner is here" />}
        />
      </Card>
    </>
  );
}
