import { and, eq, sql } from 'drizzle-orm';
import { differences, type DifferenceCode, type Outcome } from '@/db/schema/clearing';
import { disputeEvents, type DisputeEvent, type OutcomeSum } from '@/db/schema/disputes';
import type { Context } from '@/lib/core/auth/actor';
import { loadFile } from '@/lib/clearing/files/files';
import { canBeRevised } from '@/lib/clearing/send/send-revision';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { textFilter } from '@/lib/core/lists/filters';
import { max, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { summarise, type CaseSummary } from './list-cases';
import { findPendingApproval } from './make-move';
import { findOpenOffer, selectedRows } from './cases/plan-move';
import { concessionLimit, loadPolicy } from './cases/policy';
import { findCase } from './cases/refresh-case';
import { sideOf } from './cases/sides';
import { caseNumber } from './cases/wording';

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

/** In the order of the file. A case about an invoice has none. */
export async function caseSessionList(ctx: Context, caseId: number): Promise<List<CaseSession>> {
  const { fileId, currency, decimalPlaces: places } = await findCase(ctx, caseId);
  const { recordNumber, multiSessionId, subscriber, nas, code, detail, outcome, expected } = differences;
  return defineList(ctx.db, {
    from: differences,
    select: {
      ...{ recordNumber, multiSessionId, subscriber, nas, code, detail, outcome, expected },
      billed: sql<string>`${differences.charge} + ${differences.tax}`,
      settled: sql<string | null>`${differences.settledCharge} + ${differences.settledTax}`,
    },
    id: (row) => row.recordNumber,
    where: and(eq(differences.fileId, fileId ?? 0), selectedRows(caseId)),
    order: [recordNumber],
    large: true,
    pageSize: 25,
    filters: {
      q: {
        reads: textFilter,
        where: (search) => selectedRows(caseId, { search }),
        control: { label: 'Search ID, subscriber or NAS', input: 'text' },
      },
    },
    selectable: (row) => row.outcome === 'open',
    money: () => ({ currency, places }),
    columns: {
      multiSessionId: { header: 'Session' },
      code: { header: 'Reason', hideBelow: 'md' },
      billed: { header: 'Billed', type: 'amount' },
      expected: { header: 'Expected', type: 'amount' },
      outcome: { header: 'Outcome' },
    },
    export: {
      name: `${caseNumber(caseId)}-sessions`,
      columns: [
        { header: 'Record', value: (row) => row.recordNumber },
        { header: 'Multi-Session ID', value: (row) => row.multiSessionId },
        { header: 'Subscriber', value: (row) => row.subscriber },
        { header: 'NAS', value: (row) => row.nas },
        { header: 'Code', value: (row) => row.code },
        { header: 'Detail', value: (row) => row.detail },
        'outcome',
        { header: 'Currency', value: () => currency },
        { header: 'Billed', value: (row) => round(row.billed, places), numeric: true },
        { header: 'Expected', value: (row) => round(row.expected, places), numeric: true },
        { header: 'Settled', value: (row) => row.settled && round(row.settled, places), numeric: true },
      ],
    },
  });
}
