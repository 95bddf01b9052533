import { z } from 'zod';
import { operation, type FileAnswer } from '@/lib/api/calls/operation';
import { changesOf, changesQuery, pageOf, pageQuery, readChanges, readKeyed } from '@/lib/api/calls/paging';
import { addComment, readAttachment } from '@/lib/clearing/disputes/add-comment';
import { moveSchema } from '@/lib/clearing/disputes/cases/moves';
import { caseSessionList, getCase } from '@/lib/clearing/disputes/get-case';
import { caseList } from '@/lib/clearing/disputes/list-cases';
import { makeMove, NEGOTIATORS, seenSchema } from '@/lib/clearing/disputes/make-move';
import { disputeSessions, sessionsDisputeSchema } from '@/lib/clearing/disputes/open-case';
import { ROLES, type Context } from '@/lib/core/auth/actor';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { amount, byId, day, partnerCode, recordId, time } from '../calls/fields';

const dispute = z.object({
  id: z.int(),
  partner: z.string(),
  title: z.string(),
  explanation: z.string(),
  subject: z.string().describe("The file's name, or the invoice's number."),
  period: z.string(),
  fileId: z.int().nullable(),
  invoiceId: z.int().nullable(),
  youBill: z.boolean(),
  yourTurn: z.boolean(),
  dueOn: day,
  outcome: z.string().nullable().describe('Null while it is open.'),
  currency: z.string(),
  sessions: z.int(),
  amount,
  openSessions: z.int(),
  openAmount: amount,
  openExpected: amount,
  owedAmount: amount,
  version: z.int().describe('A move quotes it.'),
  openedAt: time,
});

const detail = dispute.extend({
  offer: z.object({ id: z.int(), amount, yours: z.boolean() }).optional(),
  waitsForFinance: z.boolean().optional().describe('For staff: a concession waits for approval.'),
  steps: z.array(
    z.object({
      id: z.int(),
      at: time,
      kind: z.string(),
      author: z.string().nullable(),
      operator: z.string().nullable(),
      internal: z.boolean(),
      summary: z.string(),
      text: z.string().nullable(),
      attachmentName: z.string().nullable(),
    }),
  ),
});

async function readDetail(ctx: Context, id: number): Promise<object> {
  const { events, approval, ...found } = await getCase(ctx, id);
  return {
    ...found,
    steps: events,
    waitsForFinance: ctx.actor.role === 'partner' ? undefined : approval !== undefined,
  };
}

export const listDisputesCall = operation({
  id: 'listDisputes',
  method: 'GET',
  path: '/disputes',
  summary: 'List disputes, oldest first',
  roles: ROLES,
  query: changesQuery.extend({
    view: z.enum(['all', 'open', 'yours', 'theirs', 'overdue', 'closed']).default('all'),
    partner: partnerCode.optional(),
  }),
  answer: changesOf(dispute),
  run: (ctx, { query }) => readChanges(ctx, caseList(ctx), { kind: 'dispute' }, query),
});

export const getDisputeCall = operation({
  id: 'getDispute',
  method: 'GET',
  path: '/disputes/{id}',
  summary: 'Read a dispute with its steps',
  roles: ROLES,
  params: byId,
  answer: detail,
  run: (ctx, { params }) => readDetail(ctx, params.id),
});

export const openDisputeCall = operation({
  id: 'openDispute',
  method: 'POST',
  path: '/disputes',
  summary: 'Dispute sessions of a bill that has been answered',
  roles: NEGOTIATORS,
  body: sessionsDisputeSchema,
  answer: detail,
  run: async (ctx, { body }) => readDetail(ctx, (await disputeSessions(ctx, body)).id),
});

export const listDisputedSessionsCall = operation({
  id: 'listDisputedSessions',
  method: 'GET',
  path: '/disputes/{id}/sessions',
  summary: "List a dispute's sessions",
  roles: ROLES,
  params: byId,
  query: pageQuery,
  answer: pageOf(
    z.object({
      recordNumber: z.int(),
      multiSessionId: z.string(),
      code: z.string(),
      outcome: z.string(),
      billed: amount,
      expected: amount,
      settled: amount.nullable(),
    }),
  ),
  run: async (ctx, { params, query }) => readKeyed(await caseSessionList(ctx, params.id), query),
});

export const makeMoveCall = operation({
  id: 'makeMove',
  method: 'POST',
  path: '/disputes/{id}/moves',
  summary: 'Concede, make or answer an offer, or record an agreement',
  roles: NEGOTIATORS,
  params: byId,
  body: moveSchema.and(seenSchema.pick({ version: true })),
  answer: detail,
  async run(ctx, { params: { id }, body }) {
    await makeMove(ctx, invoiceLedger, { ...body, caseId: id });
    return readDetail(ctx, id);
  },
});

export const addCommentCall = operation({
  id: 'addComment',
  method: 'POST',
  path: '/disputes/{id}/comments',
  summary: 'Write to the other side, or add a note for staff',
  roles: ROLES,
  params: byId,
  body: z.object({ text: z.string(), internal: z.boolean().optional() }),
  answer: detail,
  async run(ctx, { params: { id }, body: { text, internal } }) {
    await addComment(ctx, { caseId: id, text, internal });
    return readDetail(ctx, id);
  },
});

export const downloadAttachmentCall = operation({
  id: 'downloadAttachment',
  method: 'GET',
  path: '/disputes/{id}/attachments/{event}',
  summary: "Download a step's attachment",
  roles: ROLES,
  params: byId.extend({ event: recordId.describe("The step's id.") }),
  answer: 'file',
  async run(ctx, { params }): Promise<FileAnswer> {
    const { fileName, body } = await readAttachment(ctx, params.id, params.event);
    return { name: fileName, body };
  },
});
