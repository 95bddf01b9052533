import { z } from 'zod';
import { bankEntries } from '@/db/schema/payments';
import { operation } from '@/lib/api/calls/operation';
import { changesOf, changesQuery, pageOf, pageQuery, readChanges, readKeyed } from '@/lib/api/calls/paging';
import { findSelf } from '@/lib/contracts/partners/directory';
import { FINANCE, ROLES, STAFF, type Context } from '@/lib/core/auth/actor';
import { daySchema, periodOf, periodSchema } from '@/lib/core/time/calendar';
import { positions } from '@/lib/settlement/books/positions';
import { fromPartnersSide } from '@/lib/settlement/books/sides';
import { handOver, handOverList } from '@/lib/settlement/journal/hand-over';
import { journalList } from '@/lib/settlement/journal/journal-list';
import { entryList, getEntry } from '@/lib/settlement/payments/list-entries';
import { matchEntry, matchSchema } from '@/lib/settlement/payments/match-entry';
import { buildReport, requireComplete } from '@/lib/settlement/reports/build-report';
import { DIMENSION_KEYS, readReportView } from '@/lib/settlement/reports/report-view';
import { amount, byId, day, partnerCode, recordId, time } from '../calls/fields';

export const readPositionCall = operation({
  id: 'readPosition',
  method: 'GET',
  path: '/position',
  summary: "A month's position with each partner, from the owner's side",
  roles: ROLES,
  query: z.object({ period: periodSchema.optional().describe('YYYY-MM; this month if left out.') }),
  answer: z.array(
    z.object({
      period: z.string(),
      partner: z.string().describe('The other operator.'),
      currency: z.string(),
      closed: z.boolean(),
      receivable: amount,
      payable: amount,
      net: amount,
      disputedReceivable: amount,
      disputedPayable: amount,
    }),
  ),
  async run(ctx, { query: { period = periodOf(ctx.now()) } }) {
    const ours = await positions(ctx, { period });
    if (ctx.actor.role !== 'partner') return ours;
    const self = await findSelf(ctx.db);
    return ours.map((position) => ({ ...fromPartnersSide(position), partner: self?.wriCode }));
  },
});

const payment = z.object({
  id: z.int(),
  bookedOn: day,
  amount: amount.describe('Below zero for money out.'),
  currency: z.string(),
  reference: z.string().nullable(),
  counterparty: z.string().nullable(),
  status: z.enum(bankEntries.status.enumValues),
  partner: z.string().nullable(),
  applied: amount,
  fee: amount,
  batchId: z.int().nullable().describe("Set on a part of another entry, whose amount holds this one's."),
});
const paymentDetail = payment.extend({
  allocations: z.array(z.object({ invoiceId: z.int(), number: z.string().nullable(), kind: z.string(), amount })),
});

async function readPayment(ctx: Context, id: number): Promise<object> {
  const { entry, allocations } = await getEntry(ctx, id);
  return { ...entry, allocations };
}

export const listPaymentsCall = operation({
  id: 'listPayments',
  method: 'GET',
  path: '/payments',
  summary: 'List the entries of bank statements, oldest first',
  roles: STAFF,
  query: changesQuery.extend({ view: z.enum(['review', 'matched', 'unapplied', 'aside']).optional() }),
  answer: changesOf(payment),
  run: (ctx, { query }) => readChanges(ctx, entryList(ctx, true), { kind: 'payment' }, query),
});

export const getPaymentCall = operation({
  id: 'getPayment',
  method: 'GET',
  path: '/payments/{id}',
  summary: 'Read an entry, with the invoices that it paid',
  roles: STAFF,
  params: byId,
  answer: paymentDetail,
  run: (ctx, { params }) => readPayment(ctx, params.id),
});

export const matchPaymentCall = operation({
  id: 'matchPayment',
  method: 'POST',
  path: '/payments/{id}/match',
  summary: 'Pay invoices with an entry',
  roles: FINANCE,
  params: byId,
  body: matchSchema.omit({ entryId: true, shown: true }),
  answer: paymentDetail,
  async run(ctx, { params: { id }, body }) {
    await matchEntry(ctx, { ...body, entryId: id });
    return readPayment(ctx, id);
  },
});

export const listJournalCall = operation({
  id: 'listJournal',
  method: 'GET',
  path: '/journal',
  summary: 'List postings, the latest first; `limit` counts vouchers',
  roles: STAFF,
  query: pageQuery.extend({
    from: daySchema.optional(),
    to: daySchema.optional(),
    mark: z.enum(['new', 'handed']).optional().describe('Only what has been handed over never changes.'),
    handOver: recordId.optional(),
  }),
  answer: pageOf(
    z.object({
      voucher: z.string().describe('The same on the postings of one voucher.'),
      date: day,
      reference: z.string(),
      description: z.string(),
      partner: z.string().nullish(),
      account: z.string(),
      accountNumber: z.string().optional(),
      taxCode: z.string().optional(),
      currency: z.string(),
      debit: amount.optional(),
      credit: amount.optional(),
      homeCurrency: z.string(),
      home: amount.optional().describe('A debit is above zero. It is missing without a rate.'),
      handOverId: z.int().optional(),
    }),
  ),
  run: (ctx, { query }) => readKeyed(journalList(ctx), query),
});

const handedOver = z.object({
  id: z.int(),
  through: day,
  homeCurrency: z.string(),
  vouchers: z.int(),
  madeAt: time,
  madeBy: z.string(),
});

export const listHandOversCall = operation({
  id: 'listHandOvers',
  method: 'GET',
  path: '/hand-overs',
  summary: 'List the hand-overs of the journal, oldest first',
  roles: STAFF,
  query: pageQuery,
  answer: pageOf(handedOver),
  run: (ctx, { query }) => readKeyed(handOverList(ctx), query),
});

export const handOverCall = operation({
  id: 'handOver',
  method: 'POST',
  path: '/hand-overs',
  summary: 'Hand over every new voucher up to a day',
  roles: FINANCE,
  body: z.object({ through: daySchema }),
  answer: handedOver,
  run: (ctx, { body }) => handOver(ctx, body),
});

const reportRow = z.object({
  key: z.string(),
  label: z.string(),
  revenue: amount,
  cost: amount,
  margin: amount,
  inboundBytes: z.string(),
  outboundBytes: z.string(),
  inboundSessions: z.int(),
  outboundSessions: z.int(),
});

export const readReportCall = operation({
  id: 'readReport',
  method: 'GET',
  path: '/report',
  summary: 'Revenue, cost and margin before tax; by default of twelve months, by partner',
  roles: STAFF,
  query: z.strictObject({
    from: periodSchema.optional(),
    to: periodSchema.optional(),
    by: z.enum(DIMENSION_KEYS).optional(),
    in: z.string().optional().describe('The reporting currency.'),
    partner: partnerCode.optional(),
  }),
  answer: z.object({ currency: z.string(), months: z.array(z.string()), rows: z.array(reportRow), total: reportRow }),
  async run(ctx, { query }) {
    const { currency, months, rows, total } = requireComplete(
      await buildReport(ctx, readReportView(query, periodOf(ctx.now()))),
    );
    return { currency, months, rows, total };
  },
});
