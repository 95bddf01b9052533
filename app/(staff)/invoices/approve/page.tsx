import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  ButtonLink,
  EmptyState,
  formatPeriod,
  ListTable,
  Notice,
  PageHeader,
  plural,
  TextLink,
  type Cells,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { compare } from '@/lib/core/money/decimal';
import { approvalList, loadApprovals, type Approval } from '@/lib/settlement/invoices/list-approvals';
import { lastRefused, type SeenInvoice } from '@/lib/workflows/closing/requests';
import { approveMany } from '../actions';

export const metadata = { title: 'Approve invoices' };

const seen = (rows: Approval[]): SeenInvoice[] =>
  rows.map(({ invoice, fingerprint }) => ({ invoiceId: invoice.id, fingerprint }));

const CELLS: Cells<Approval> = {
  partner: ({ invoice, parties }) => (
    <>
      <span className="text-muted">{invoice.direction === 'inbound' ? 'To' : 'From'}</span> {parties.partner.name}
    </>
  ),
  change: ({ change }) =>
    change === null ? <span className="text-muted">–</span> : `${compare(change, '0') > 0 ? '+' : ''}${change}%`,
  flags: ({ flags, mayApprove, obstacle }) => (
    <>
      {flags.map((flag) => (
        <div key={flag} className="text-warning">
          {flag}
        </div>
      ))}
      {!mayApprove && !obstacle && <div className="text-muted">You submitted it</div>}
    </>
  ),
};

const EFFECT = 'Ours get their numbers, are sent, and can never change. Theirs become payable for the undisputed part.';

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [params, approvals, refused] = await Promise.all([searchParams, loadApprovals(ctx), lastRefused(ctx)]);
  const list = approvalList(ctx, approvals);
  const page = await list.page(params);
  const mine = FINANCE.includes(ctx.actor.role)
    ? (await list.rows(page.filters)).filter(({ mayApprove }) => mayApprove)
    : [];
  const plain = mine.filter(({ flags }) => flags.length === 0);
  const left = refused.flatMap(({ invoiceId, reason }) =>
    approvals.filter(({ invoice }) => invoice.id === invoiceId).map((row) => ({ ...row, reason })),
  );
  const { period } = page.filters;
  const back = { href: period ? `/close?period=${period}` : '/close', label: 'Month close' };
  const months = [...new Set([...approvals.map(({ invoice }) => invoice.period), ...(period ? [period] : [])])];
  return (
    <>
      <PageHeader
        title="Approve invoices"
        description="Ours and theirs, each beside the mean of the three months before. Tick those with a flag once you have looked."
        back={back}
        actions={
          plain.length > 0 && (
            <ActionButton
              variant="primary"
              action={approveMany.bind(null, seen(plain))}
              confirm={{ title: `Approve ${plural(plain.length, 'invoice')}?`, description: EFFECT, label: 'Approve' }}
            >
              Approve {plain.length} without a flag
            </ActionButton>
          )
        }
      />
      {left.length > 0 && (
        <Notice tone="warning" title={`Your last approval left ${plural(left.length, 'invoice')} waiting`}>
          {left.map(({ invoice, parties, reason }) => (
            <div key={invoice.id}>
              <TextLink href={`/invoices/${invoice.id}`}>{parties.partner.name}</TextLink>: {reason}
            </div>
          ))}
        </Notice>
      )}
      <ListTable
        label="Invoices to approve"
        page={page}
        cells={CELLS}
        href={({ invoice }) => `/invoices/${invoice.id}`}
        options={{ period: months.map((value) => ({ value, label: formatPeriod(value) })) }}
        bulkActions={
          mine.length > 0 && (
            <ActionButton
              action={approveMany.bind(null, seen(mine))}
              confirm={{ title: 'Approve these invoices?', description: EFFECT, label: 'Approve' }}
            >
              Approve
            </ActionButton>
          )
        }
        empty={
          <EmptyState
            icon={CircleCheck}
            title="Nothing waits for approval"
            action={<ButtonLink href={back.href}>Back to {back.label.toLowerCase()}</ButtonLink>}
          />
        }
      />
    </>
  );
}
