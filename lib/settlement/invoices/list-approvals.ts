import { and, desc, eq, gte, inArray, isNull, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { adjustments, invoices, type Invoice } from '@/db/schema/settlement';
import { describeBank, type Bank } from '@/lib/contracts/partners/operator';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { equalTo, optionsOf, search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { periodFilter } from '@/lib/core/lists/filters';
import { groupBy } from '@/lib/core/lists/group-by';
import { alphabetical } from '@/lib/core/lists/order';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, add, compare, divide, isZero, multiply, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { addMonths } from '@/lib/core/time/calendar';
import { money } from '@/lib/settlement/books/wording';
import { signedTotal, sumOf } from '@/lib/settlement/ledger/documents';
import { isWrittenByUs } from './documents/invoice';
import { isSubmitter, reviewInvoices, type Review } from './review-invoice';

export interface Approval extends Review {
  invoice: Invoice;
  /** The monthly mean of the three months before. Null if they had no invoice. */
  usual: Decimal | null;
  /** Against that, in whole per cent. */
  change: Decimal | null;
  /** What is unusual about it. */
  flags: string[];
  mayApprove: boolean;
}

const MONTHS_COMPARED = 3;
const UNUSUAL_PERCENT = '30';

type Earlier = Pick<Invoice, 'partner' | 'direction' | 'currency' | 'period' | 'total'> & { bank: Bank | null };

function loadEarlier(db: Db, since: string): Promise<Earlier[]> {
  const { partner, direction, currency, period, total, status, kind } = invoices;
  return db
    .select({
      partner,
      direction,
      currency,
      period,
      total,
      bank: sql<Bank | null>`${invoices.parties} -> 'self' -> 'bank'`,
    })
    .from(invoices)
    .where(and(eq(status, 'issued'), eq(kind, 'invoice'), isNull(invoices.creditsInvoiceId), gte(period, since)))
    .orderBy(desc(period));
}

function differenceFlag({ currency, total, kind }: Invoice, { comparison }: Review): string | false {
  if (!comparison || comparison.agrees || comparison.obstacle || kind === 'credit') return false;
  const gap = subtract(total, add(comparison.accepted, comparison.later));
  const figure = money(round(abs(gap), currencyPlaces(currency)), currency);
  return `${figure} ${compare(gap, '0') > 0 ? 'more' : 'less'} than our figure`;
}

/** Everything that waits for approval, by month and partner. */
export async function loadApprovals(ctx: Context): Promise<Approval[]> {
  requireRole(ctx.actor, STAFF);
  const waiting = await ctx.db
    .select()
    .from(invoices)
    .where(eq(invoices.status, 'submitted'))
    .orderBy(invoices.period, invoices.partner, invoices.id);
  if (waiting.length === 0) return [];
  const months = [...new Set(waiting.map(({ period }) => period))];
  const [reviews, earlier, byHand] = await Promise.all([
    reviewInvoices(ctx.db, waiting),
    loadEarlier(ctx.db, addMonths(months[0], -MONTHS_COMPARED)),
    ctx.db
      .select()
      .from(adjustments)
      .where(and(eq(adjustments.kind, 'manual'), inArray(adjustments.period, months))),
  ]);
  const keyOf = (each: Omit<Earlier, 'bank'>): string => each.partner + each.direction + each.currency;
  const earlierOf = groupBy(earlier, keyOf);
  return waiting.map((invoice, place): Approval => {
    const review = reviews[place];
    const { partner, period, direction, currency } = invoice;
    const isBefore = (other: Earlier): boolean =>
      other.period < period && other.period >= addMonths(period, -MONTHS_COMPARED);
    const before = invoice.kind === 'invoice' ? (earlierOf.get(keyOf(invoice)) ?? []).filter(isBefore) : [];
    const count = String(new Set(before.map((each) => each.period)).size);
    const usual = before.length
      ? divide(
          sumOf(before, ({ total }) => total),
          count,
          currencyPlaces(currency),
        )
      : null;
    const change = usual && !isZero(usual) ? divide(multiply(subtract(invoice.total, usual), '100'), usual, 0) : null;
    const isOurs = direction === 'inbound';
    const flags = [
      review.obstacle,
      invoice.kind === 'credit' && 'A credit note',
      differenceFlag(invoice, review),
      !isWrittenByUs(invoice) && invoice.note,
      change &&
        compare(abs(change), UNUSUAL_PERCENT) > 0 &&
        `${abs(change)}% ${compare(change, '0') > 0 ? 'above' : 'below'} the last months`,
      isOurs && invoice.kind === 'invoice' && !usual && earlier.some(isBefore) && 'None in the last three months',
      isOurs &&
        byHand.some((each) => each.partner === partner && each.period === period && each.direction === direction) &&
        'Holds an adjustment by hand',
      isOurs &&
        before.length > 0 &&
        describeBank(before[0].bank ?? {}) !== describeBank(review.parties.self.bank ?? {}) &&
        'Our bank account has changed',
    ];
    return {
      ...{ ...review, invoice, usual, change },
      flags: flags.filter((flag): flag is string => !!flag),
      mayApprove: !review.obstacle && !isSubmitter(ctx.actor, invoice),
    };
  });
}

/** Those with a flag come first. */
export function approvalList(ctx: Context, approvals: Approval[]): List<Approval> {
  const { source, text, number } = computed(
    approvals.toSorted((a, b) => Math.sign(b.flags.length) - Math.sign(a.flags.length)),
  );
  const name = text(({ parties }) => parties.partner.name);
  const direction = text(({ invoice }) => invoice.direction);
  return defineList(ctx.db, {
    ...source,
    id: ({ invoice }) => invoice.id,
    money: ({ invoice }) => invoice,
    selectable: ({ mayApprove }) => mayApprove,
    pageSize: 200,
    filters: {
      q: search(
        'Search partners',
        name,
        text(({ invoice }) => invoice.partner),
      ),
      side: views(
        { sent: sql`${direction} = 'inbound'`, received: sql`${direction} = 'outbound'` },
        { control: { label: 'Side', options: optionsOf({ sent: 'Ours', received: 'Theirs' }) } },
      ),
      period: equalTo(
        text(({ invoice }) => invoice.period),
        { label: 'Month' },
        periodFilter,
      ),
    },
    columns: {
      partner: { header: 'Partner', sort: alphabetical(name), bare: true },
      period: { header: 'Month', type: 'month', value: ({ invoice }) => invoice.period, hideBelow: 'lg' },
      total: { header: 'Total', type: 'amount', value: ({ invoice }) => signedTotal(invoice) },
      usual: { header: 'Last months’ mean', type: 'amount', hideBelow: 'md' },
      change: { header: 'Change', align: 'right', sort: number(({ change }) => change) },
      flags: { header: 'Look at', wrap: true },
    },
  });
}
