import { and, eq, isNull, sql } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { NettingStatement } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { groupBy } from '@/lib/core/lists/group-by';
import { alphabetical } from '@/lib/core/lists/order';
import { add, compare, isZero, negate, type Decimal } from '@/lib/core/money/decimal';
import { canSendMail } from '@/lib/core/notifications/send-mail';
import type { Period } from '@/lib/core/time/calendar';
import { loadApprovals } from '@/lib/settlement/invoices/list-approvals';
import { listInvoices, type ListedInvoice } from '@/lib/settlement/invoices/list-invoices';
import { byPartner, loadDocuments, sumOf, type Documents } from '@/lib/settlement/ledger/documents';
import { theirMonth } from '@/lib/settlement/ledger/their-month';
import { listInvoiceMails } from '@/lib/settlement/mail/invoice-mails';
import { fromOurSide } from '@/lib/settlement/ledger/open-items';
import { proposePayments } from '@/lib/settlement/orders/propose-payments';
import { findStaleOrders } from '@/lib/settlement/orders/stale-orders';
import { listStatements } from '@/lib/settlement/statements/statements';
import { awaitsAcknowledgement } from '@/lib/settlement/summaries/list-summaries';
import { mayRevise } from '@/lib/settlement/summaries/send-summary';

/** In the order in which a partner passes them. */
export const STAGES = {
  cleared: 'Cleared',
  submitted: 'To approve',
  issued: 'To send',
  awaiting: 'Their invoice',
  unpaid: 'To settle',
  paid: 'Paid',
} as const;
export type Stage = keyof typeof STAGES;

export interface Exception {
  text: string;
  href: string;
}

/** One partner's closed month. */
export interface WorkRow {
  partner: string;
  name: string;
  stage: Stage;
  statements: NettingStatement[];
  invoices: ListedInvoice[];
  /** What is still to be paid, by currency. Above zero, the partner pays. */
  open: { currency: string; amount: Decimal }[];
  exceptions: Exception[];
  toSubmit: number[];
  toSend: number[];
  /** Its summaries that agree with the daily files, and wait for our acknowledgement. */
  toAcknowledge: ClearingFile[];
}

const isOurs = ({ direction }: ListedInvoice): boolean => direction === 'inbound';
const at = ({ id }: { id: number }, text: string): Exception => ({ text, href: `/invoices/${id}` });

function awaitedOf(documents: Documents, period: Period): WorkRow['open'] {
  const currencies = new Set(documents.statements.map(({ payableCurrency }) => payableCurrency));
  return [...currencies].map((currency) => ({
    currency,
    amount: negate(theirMonth(documents, period, currency).awaiting),
  }));
}

function openOf(invoices: ListedInvoice[], awaited: WorkRow['open']): WorkRow['open'] {
  const own = invoices.map((invoice) => {
    const drafted = isOurs(invoice) && invoice.status !== 'issued' && invoice.creditsInvoiceId === null;
    const owed = drafted
      ? invoice.kind === 'credit'
        ? negate(invoice.total)
        : invoice.total
      : invoice.balance?.outstanding;
    return { currency: invoice.currency, amount: fromOurSide(invoice.direction, owed ?? '0') };
  });
  return [...groupBy([...own, ...awaited], ({ currency }) => currency)]
    .map(([currency, same]) => ({ currency, amount: sumOf(same, ({ amount }) => amount) }))
    .filter(({ amount }) => !isZero(amount));
}

function summaryExceptions(files: ClearingFile[]): Exception[] {
  return files.flatMap((file) => {
    const href = `/close?period=${file.period}&tab=figures&summaries.q=${file.partner}`;
    if (mayRevise(file)) return { text: 'They rejected our X4', href };
    return file.answerState === 'draft' && file.fileErrors.length > 0
      ? { text: 'Their X4 differs from the daily files', href }
      : [];
  });
}

function invoiceExceptions(invoice: ListedInvoice, isCarried: boolean): Exception[] {
  const { status, state, returnedComment, unapproved } = invoice;
  return [
    status === 'draft' && returnedComment && `Sent back: ${returnedComment}`,
    state === 'overdue' && !isCarried && `${isOurs(invoice) ? 'Our' : 'Their'} invoice is overdue`,
    compare(unapproved, '0') > 0 && 'A part of their invoice is not approved',
  ].flatMap((text) => (text ? at(invoice, text) : []));
}

export async function loadWorkRows(ctx: Context, period: Period): Promise<WorkRow[]> {
  requireRole(ctx.actor, STAFF);
  const { role, isTest, replacedBy } = clearingFiles;
  const [statements, invoices, documents, approvals, proposals, stale, summaries] = await Promise.all([
    listStatements(ctx, period),
    listInvoices(ctx, { period }),
    loadDocuments(ctx.db, { period }),
    loadApprovals(ctx),
    proposePayments(ctx),
    findStaleOrders(ctx.db),
    ctx.db
      .select()
      .from(clearingFiles)
      .where(and(eq(role, 'summary'), eq(clearingFiles.period, period), eq(isTest, false), isNull(replacedBy))),
  ]);
  const issued = invoices.filter((invoice) => isOurs(invoice) && invoice.status === 'issued');
  const mails = await listInvoiceMails(
    ctx,
    issued.map(({ id }) => id),
  );
  const mailsOf = groupBy(
    mails.filter(({ reminder }) => reminder === 0),
    ({ invoiceId }) => invoiceId,
  );
  const flagsOf = new Map(approvals.map(({ invoice, flags }) => [invoice.id, flags]));
  const invoicesOf = groupBy(invoices, ({ partner }) => partner);
  const summariesOf = groupBy(summaries, ({ partner }) => partner);
  const documentsOf = byPartner(documents);

  return [...groupBy(statements, ({ partner }) => partner)].map(([partner, own]): WorkRow => {
    const [all, files] = [invoicesOf.get(partner) ?? [], summariesOf.get(partner) ?? []];
    const awaited = awaitedOf(documentsOf(partner), period);
    // An invoice that has been paid has reached its reader, mailed or not.
    const unsent = all.filter(
      (invoice) =>
        canSendMail() &&
        issued.includes(invoice) &&
        (invoice.balance === null || isZero(add(invoice.balance.paid))) &&
        !mailsOf.get(invoice.id)?.some(({ failure }) => failure === null),
    );
    const reached: [Stage, boolean][] = [
      ['cleared', all.some(({ status }) => status === 'draft')],
      ['submitted', all.some(({ status }) => status === 'submitted')],
      ['issued', unsent.length > 0],
      ['awaiting', awaited.some(({ amount }) => !isZero(amount))],
      ['unpaid', all.some(({ balance }) => balance && !isZero(balance.outstanding))],
    ];
    const isCarried = own.some(({ carriedTo }) => carriedTo);
    const toPay = (text: string): Exception => ({ text, href: '/payments/outgoing' });
    return {
      ...{ partner, name: own[0].parties.partner.name, statements: own, invoices: all, open: openOf(all, awaited) },
      stage: reached.find(([, isThere]) => isThere)?.[0] ?? 'paid',
      toSubmit: all.filter(({ status, returnedComment }) => status === 'draft' && !returnedComment).map(({ id }) => id),
      toSend: unsent.map(({ id }) => id),
      toAcknowledge: files.filter(awaitsAcknowledgement),
      exceptions: [
        ...summaryExceptions(files),
        ...all.flatMap((invoice) => invoiceExceptions(invoice, isCarried)),
        ...all.flatMap((invoice) =>
          (flagsOf.get(invoice.id) ?? []).map((flag) => at(invoice, `${isOurs(invoice) ? 'Ours' : 'Theirs'}: ${flag}`)),
        ),
        ...unsent.flatMap(
          (invoice) =>
            mailsOf
              .get(invoice.id)
              ?.slice(0, 1)
              .map(({ failure }) => at(invoice, `Not sent. ${failure}`)) ?? [],
        ),
        ...proposals.flatMap((each) =>
          each.partner === partner && each.period === period && each.isRefused ? toPay(each.obstacle!) : [],
        ),
        ...stale.flatMap(({ order, problem }) =>
          order.partner === partner && order.period === period ? toPay(problem) : [],
        ),
      ],
    };
  });
}

/** Without a view in the address it shows the exceptions, if there are any. */
export function workList(ctx: Context, rows: WorkRow[]): List<WorkRow> {
  const { source, text, number } = computed(rows);
  const [name, stage] = [text((row) => row.name), text((row) => row.stage)];
  const isException = sql`${number(({ exceptions }) => String(exceptions.length))} > 0`;
  const stages = Object.keys(STAGES);
  const opensOnExceptions = rows.some(({ exceptions }) => exceptions.length > 0);
  return defineList(ctx.db, {
    ...source,
    id: ({ partner }) => partner,
    filters: {
      q: search(
        'Search partners',
        name,
        text(({ partner }) => partner),
      ),
      view: views(
        {
          all: undefined,
          exceptions: isException,
          ...Object.fromEntries(stages.map((each) => [each, sql`${stage} = ${each}`])),
        },
        { otherwise: ({ q }) => (opensOnExceptions && !q ? isException : undefined) },
      ),
    },
    columns: {
      name: { header: 'Partner', sort: alphabetical(name) },
      stage: { header: 'Stage', sort: number((row) => String(stages.indexOf(row.stage))), bare: true },
      ours: { header: 'Our invoice', align: 'right', hideBelow: 'md' },
      theirs: { header: 'Their invoice', align: 'right', hideBelow: 'md' },
      open: { header: 'Still open', align: 'right' },
      exceptions: opensOnExceptions && { header: 'Look at', wrap: true },
    },
  });
}

/** The rows that a step is for: those of a view or a search that was chosen, else the whole month. */
export function rowsChosen(
  list: List<WorkRow>,
  { q, view = 'all' }: Record<string, string | undefined>,
): Promise<WorkRow[]> {
  return list.rows({ q, view });
}
