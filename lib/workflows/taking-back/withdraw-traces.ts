import { and, eq, isNull } from 'drizzle-orm';
import { imports, traces, type Trace } from '@/db/schema/imports';
import { followSessions } from '@/lib/clearing/judge/ingest-accounting';
import type { TxContext } from '@/lib/core/auth/actor';
import { Forbidden } from '@/lib/core/errors/refusal';
import { counted } from '@/lib/core/text/wording';
import { dayOfEpoch, periodOf } from '@/lib/core/time/calendar';
import { archivedMonthRefusal, loadArchivedMonths } from '@/lib/usage/rating/archived-months';
import { withdrawRecords } from '@/lib/usage/rating/store-sessions';
import { withdrawMoveIn } from '@/lib/workflows/moving-in/withdraw-move-in';
import { BILLS_STAND } from './wording';
import { withdrawRates } from './change-rates';
import { tracedKindOf, WHO_WITHDRAWS, type TracedKind } from './traced-kinds';
import { withdrawPartnerFile, withdrawPartnerInvoice } from './withdraw-partner-file';
import { withdrawStatement } from './withdraw-statement';

/** Each says what it did. */
const WAYS: Record<TracedKind, (tx: TxContext, trace: Trace) => Promise<string[]>> = {
  accounting: withdrawAccounting,
  usage: withdrawAccounting,
  rates: withdrawRates,
  statement: withdrawStatement,
  bill: withdrawPartnerFile,
  'bill-table': withdrawPartnerFile,
  summary: withdrawPartnerFile,
  invoice: withdrawPartnerInvoice,
  'move-in': withdrawMoveIn,
};

/** The transaction holds every lock. Returns what it did, in words. */
export async function withdrawTraces(tx: TxContext, standing: Trace[], reason: string): Promise<string[]> {
  const notes: string[] = [];
  for (const trace of standing) {
    const kind = tracedKindOf(trace.kind);
    const roles = WHO_WITHDRAWS[kind];
    if (!roles.includes(tx.actor.role)) {
      const who = roles.includes('finance') ? 'finance' : 'a roaming manager';
      throw new Forbidden(`Only ${who} or an administrator can withdraw ${trace.name}.`);
    }
    const withdrawn = { withdrawnAt: tx.now(), withdrawnBy: tx.actor.name, reason };
    await tx.db.update(traces).set(withdrawn).where(eq(traces.id, trace.id));
    const done = await WAYS[kind](tx, trace);
    notes.push(...done.map((note) => (standing.length > 1 ? `${trace.name}: ${note}` : note)));
    await markImport(tx, trace);
  }
  return notes;
}

async function markImport(tx: TxContext, { importId, name }: Trace): Promise<void> {
  const [row] = await tx.db.select().from(imports).where(eq(imports.id, importId));
  const results = row.results.map((result) =>
    result.name === name
      ? { ...result, status: 'withdrawn' as const, fileId: undefined, invoiceId: undefined }
      : result,
  );
  const left = await tx.db.$count(traces, and(eq(traces.importId, importId), isNull(traces.withdrawnAt)));
  // One that waits for an answer about another of its files goes on waiting.
  const status = left === 0 && row.uploadId === null ? 'withdrawn' : row.status;
  await tx.db.update(imports).set({ results, status }).where(eq(imports.id, importId));
}

async function withdrawAccounting(tx: TxContext, { id, footprint }: Trace): Promise<string[]> {
  if (footprint?.earliest === undefined) return ['It held no records.'];
  const first = periodOf(dayOfEpoch(footprint.earliest));
  const archived = [...(await loadArchivedMonths(tx.db))].sort().findLast((period) => period >= first);
  if (archived) throw archivedMonthRefusal(archived);
  const summary = await withdrawRecords(tx.db, tx.now(), id, footprint);
  await followSessions(tx.db, summary);
  const { recordsGone, recordsKept, billedTo } = summary;
  return [
    `It takes away ${counted(recordsGone, 'roaming record')}.`,
    ...(recordsKept > 0 ? [`Another import brought ${counted(recordsKept, 'record')} too, and those stay.`] : []),
    ...(billedTo.size > 0 ? [BILLS_STAND] : []),
  ];
}
