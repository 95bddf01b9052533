import { and, eq, gt, sql } from 'drizzle-orm';
import { z } from 'zod';
import { differences, type DifferenceCode, type Outcome } from '@/db/schema/clearing';
import { disputeEvents, type DisputeEvent, type OutcomeSum } from '@/db/schema/disputes';
import type { Context } from '@/lib/core/auth/actor';
import { loadFile } from '@/lib/clearing/files/files';
import { canBeRevised } from '@/lib/clearing/send/send-revision';
import { validate } from '@/lib/core/errors/refusal';
import { textFilter } from '@/lib/core/lists/filters';
import { max, subtract, type Decimal } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { summarise, type CaseSummary } from './list-cases';
import { findPendingApproval } from './make-move';
import { idSchema } from './cases/moves';
import { findOpenOffer, selectedRows } from './cases/plan-move';
import { concessionLimit, loadPolicy } from './cases/policy';
import { findCase } from './cases/refresh-case';
import { sideOf } from './cases/sides';

export interface CaseEvent extends Omit<DisputeEvent, 'blobId' | 'side' | 'caseId'> {
  /** The operator for whom its author acted. */
  operator: string | null;
}

export interface CaseDetail extends CaseSummary {
  otherName: string;
  tally: OutcomeSum[];
  events: CaseEvent[];
  offer?: { id: number; amount: Decimal; yours: boolean };
  /** Staff only. */
  approval?: { id: number; summary: string; concession: Decimal; requestedByName: string };
  /** Staff only: what a manager can still concede without finance. */
  allowance?: Decimal;
  /** Staff only. */
  canRevise?: boolean;
}

export async function getCase(ctx: Context, caseId: number): Promise<CaseDetail> {
  const dispute = await findCase(ctx, caseId);
  const side = sideOf(ctx.actor);
  const [events, offer, { self, operators }] = await Promise.all([
    ctx.db
      .select()
      .from(disputeEvents)
      .where(and(eq(disputeEvents.caseId, caseId), side === 'us' ? undefined : eq(disputeEvents.internal, false)))
      .orderBy(disputeEvents.id),
    findOpenOffer(ctx, caseId),
    loadDirectory(ctx.db),
  ]);
  const names = { us: self.name, partner: operators.get(dispute.partner)?.name ?? dispute.partner };
  const detail: CaseDetail = {
    ...summarise(ctx, dispute),
    otherName: side === 'us' ? names.partner : names.us,
    tally: dispute.tally,
    events: events.map((event) => ({
      id: event.id,
      at: event.at,
      kind: event.kind,
      author: event.author,
      operator: event.side && names[event.side],
      internal: event.internal,
      summary: event.summary,
      text: event.text,
      attachmentName: event.attachmentName,
      attachmentSize: event.attachmentSize,
    })),
    offer: offer && { id: offer.id, amount: offer.amount, yours: offer.side === side },
  };
  if (side === 'partner') return detail;
  const pending = await findPendingApproval(ctx, caseId);
  const limit = concessionLimit(await loadPolicy(ctx.db), dispute.currency);
  return {
    ...detail,
    approval: pending && {
      id: pending.id,
      summary: pending.summary,
      concession: pending.concession,
      requestedByName: pending.requestedByName,
    },
    allowance: max('0', subtract(limit, dispute.conceded)),
    canRevise: dispute.fileId !== null && canBeRevised(await loadFile(ctx.db, dispute.fileId)),
  };
}

export interface CaseSession {
  recordNumber: number;
  multiSessionId: string;
  subscriber: string;
  nas: string | null;
  code: DifferenceCode;
  detail: string;
  outcome: Outcome;
  billed: Decimal;
  expected: Decimal;
  settled: Decimal | null;
}

export const caseSessionFilterSchema = z.object({
  q: textFilter,
  cursor: z.coerce.number().pipe(idSchema).optional().catch(undefined),
});

/** One page by key, in the order of the file. */
export async function listCaseSessions(
  ctx: Context,
  caseId: number,
  input: unknown = {},
  size: number = 25,
): Promise<{ sessions: CaseSession[]; next?: number }> {
  const { fileId } = await findCase(ctx, caseId);
  if (fileId === null) return { sessions: [] };
  const { q, cursor } = validate(caseSessionFilterSchema, input);
  const { recordNumber, multiSessionId, subscriber, nas, code, detail, outcome, expected } = differences;
  const rows = await ctx.db
    .select({
      ...{ recordNumber, multiSessionId, subscriber, nas, code, detail, outcome, expected },
      billed: sql<string>`${differences.charge} + ${differences.tax}`,
      settled: sql<string | null>`${differences.settledCharge} + ${differences.settledTax}`,
    })
    .from(differences)
    .where(and(eq(differences.fileId, fileId), selectedRows(caseId, { search: q }), gt(recordNumber, cursor ?? 0)))
    .orderBy(recordNumber)
    .limit(size + 1);
  return { sessions: rows.slice(0, size), next: rows.length > size ? rows[size - 1].recordNumber : undefined };
}
