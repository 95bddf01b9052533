import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { AdjustmentTable } from '@/components/close/adjustment-table';
import { Checklist } from '@/components/close/checklist';
import { StatementTable, type StatementRow } from '@/components/close/statement-table';
import { SummaryFiles } from '@/components/close/summary-files';
import { StateBadge } from '@/components/invoices/state-badge';
import { readPeriod } from '@/components/netting/read-scope';
import { StatementLinks } from '@/components/netting/statement-links';
import { SupersededStatements } from '@/components/netting/superseded-statements';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import {
  ActionButton,
  Amount,
  Badge,
  ButtonLink,
  Card,
  formatPeriod,
  formatTime,
  MonthPicker,
  PageHeader,
  param,
  plural,
  Tabs,
  TextLink,
} from '@/components/ui';
import type { ClearingFile } from '@/db/schema/clearing';
import { draftFingerprint } from '@/lib/clearing/judge/draft-answers';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { FINANCE, STAFF, type Context } from '@/lib/core/auth/actor';
import { groupBy } from '@/lib/core/lists/group-by';
import { addMonths, periodOf, type Period } from '@/lib/core/time/calendar';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { findClosing, listStatements } from '@/lib/settlement/statements/statements';
import { awaitsAcknowledgement, summaryList } from '@/lib/settlement/summaries/list-summaries';
import { mayRevise } from '@/lib/settlement/summaries/send-summary';
import type { ChecklistItem } from '@/lib/workflows/closing/close-checklist';
import { previewClose } from '@/lib/workflows/closing/close-month';
import { monthsToClose } from '@/lib/workflows/closing/todos';
import { whyNotReopened } from '@/lib/workflows/taking-back/reopen-month';
import { AcknowledgeButton } from './acknowledge-button';
import { answerSummary, close, reopen, reviseSummary } from './actions';
import { AdjustDialog } from './adjust-dialog';
import { LateUsageCard } from './late-usage-card';
import { WorkList } from './work-list';

export const metadata = { title: 'Month close' };

interface Month {
  checklist: ChecklistItem[];
  rows: StatementRow[];
  fingerprint: string;
  /** How many invoices the close drafts in partners' names. */
  selfBilled: number;
}

const NOTHING: Month = { checklist: [], rows: [], fingerprint: '', selfBilled: 0 };

async function openMonth(ctx: Context, period: Period): Promise<Month> {
  const { checklist, accounts, fingerprint } = await previewClose(ctx, { period }, { withUsage: false });
  const selfBilled = accounts.filter((account) => account.selfBilled).length;
  const rows = accounts.map(({ statement, invoice }) => ({
    statement,
    invoice: invoice && <Amount value={statement.receivableAmount} currency={invoice.currency} />,
  }));
  return { checklist, rows, fingerprint, selfBilled };
}

async function closedMonth(ctx: Context, period: Period): Promise<Month> {
  const [statements, invoices] = await Promise.all([
    listStatements(ctx, period),
    listInvoices(ctx, { period, direction: 'inbound' }),
  ]);
  const invoicesOf = groupBy(invoices, ({ partner }) => partner);
  const rows = statements.map((statement) => {
    const invoice = invoicesOf
      .get(statement.partner)
      ?.find((each) => each.fileCurrency === statement.currency && each.creditsInvoiceId === null);
    return {
      statement,
      files: <StatementLinks id={statement.id} />,
      invoice: invoice && (
        <span className="flex items-center justify-between gap-3 md:pl-6">
          <StateBadge invoice={invoice} />
          <TextLink href={`/invoices/${invoice.id}`}>
            <Amount value={statement.receivableAmount} currency={invoice.currency} />
          </TextLink>
        </span>
      ),
    };
  });
  return { ...NOTHING, rows };
}

function summaryAction(file: ClearingFile): ReactNode {
  if (mayRevise(file))
    return (
      <ActionButton size="sm" action={reviseSummary.bind(null, file.id)}>
        Send a revision
      </ActionButton>
    );
  return (
    file.answerState === 'draft' && (
      <ActionButton size="sm" action={answerSummary.bind(null, file.id, draftFingerprint(file))}>
        Release the answer
      </ActionButton>
    )
  );
}

export default async function ClosePage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const thisMonth = periodOf(ctx.now());
  const params = await searchParams;
  const period = readPeriod(params) ?? (await monthsToClose(ctx))[0] ?? addMonths(thisMonth, -1);
  const closing = await findClosing(ctx, period);
  const showsWork = !!closing && param(params, 'tab') !== 'figures';
  const [{ checklist, rows, fingerprint, selfBilled }, summaries, lateUsage] = await Promise.all([
    showsWork ? NOTHING : closing ? closedMonth(ctx, period) : openMonth(ctx, period),
    summaryList(ctx, period).page(params),
    proposedLateUsage(ctx),
  ]);
  const statements = rows.map((row) => row.statement);
  const month = formatPeriod(period);
  const mayReopen = closing && !(await whyNotReopened(ctx.db, period));
  const isFinance = FINANCE.includes(ctx.actor.role);
  const warnings = checklist.filter((item) => item.state === 'warning').length;
  const confirm = {
    title: `Close ${month}?`,
    description: `Its figures are frozen, its X4 files go out and ${plural(rows.filter((row) => row.invoice).length + selfBilled, 'invoice')} will be drafted.${
      warnings ? ` The checklist has ${plural(warnings, 'warning')}.` : ''
    }`,
    label: 'Close the month',
  };

  return (
    <>
      <PageHeader
        title="Month close"
        badge={<Badge tone={closing ? 'success' : 'info'}>{closing ? 'Closed' : 'Open'}</Badge>}
        description={
          closing
            ? `Closed by ${closing.closedBy} on ${formatTime(closing.closedAt)}. Later changes count in the next open month.`
            : 'Check the month, look at what closing would make, then close it.'
        }
        actions={
          <>
            <MonthPicker value={period} />
            {!closing && (
              <AcknowledgeButton files={(await summaryList(ctx, period).rows()).filter(awaitsAcknowledgement)} />
            )}
            {mayReopen && (
              <TakeBackDialog
                trigger="Reopen"
                title={`Reopen ${month}?`}
                description="This can be done until one of its invoices is issued or approved."
                action={reopen.bind(null, period)}
                submit="Reopen the month"
              />
            )}
            {closing ? (
              isFinance && (
                <ButtonLink download href={`/api/close/audit?period=${period}`}>
                  <Download /> Auditor’s pack
                </ButtonLink>
              )
            ) : (
              <ActionButton
                variant="primary"
                action={close.bind(null, period, fingerprint)}
                confirm={confirm}
                disabled={rows.length === 0 || checklist.some((item) => item.state === 'blocker')}
              >
                Close {month}
              </ActionButton>
            )}
          </>
        }
      />
      {!closing && <Checklist items={checklist} />}
      <LateUsageCard {...{ ctx, params }} proposals={lateUsage} mayDecide={isFinance} />
      {closing && (
        <Tabs
          items={[
            { label: 'Work list', href: `/close?period=${period}`, active: showsWork },
            { label: 'Statements and X4s', href: `/close?period=${period}&tab=figures`, active: !showsWork },
          ]}
        />
      )}
      {showsWork ? (
        <WorkList {...{ ctx, params, period }} />
      ) : (
        <>
          <Card
            flush
            title={closing ? 'Netting statements' : 'Preview'}
            description={closing ? 'Partners see their own.' : 'What closing now would freeze and invoice.'}
          >
            <StatementTable {...{ ctx, params }} label={closing ? 'Netting statements' : 'Preview'} rows={rows} />
          </Card>
          <Card
            flush
            title="Adjustments and monthly terms"
            description="Already part of the figures above."
            actions={
              isFinance &&
              period <= thisMonth &&
              rows.length > 0 && <AdjustDialog period={period} isClosed={!!closing} statements={statements} />
            }
          >
            <AdjustmentTable {...{ ctx, params }} statements={statements} />
          </Card>
          <SummaryFiles page={summaries} actionFor={summaryAction} />
          <SupersededStatements {...{ ctx, params, period }} />
        </>
      )}
    </>
  );
}
