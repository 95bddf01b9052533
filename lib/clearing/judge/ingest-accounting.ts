import { lockPartners, lockSessions } from '@/db/locks';
import type { RecordBatches } from '@/lib/usage/accounting/record';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import type { WriteSummary } from '@/lib/usage/rating/session-writer';
import { storeSessions } from '@/lib/usage/rating/store-sessions';
import { counted } from '@/lib/core/text/wording';
import { judgeDrafts } from './judge-drafts';
import { refreshBooks } from './refresh-books';

export interface Ingested extends Omit<WriteSummary, 'outbound' | 'restartedAt'> {
  message: string;
}

/** Takes accounting records into stored, rated sessions, and lets draft verdicts follow them. */
export async function ingestAccounting(ctx: Context, batches: RecordBatches, sourceName: string): Promise<Ingested> {
  requireRole(ctx.actor, MANAGERS);
  await refreshBooks(ctx);
  return inTransaction(ctx, async (tx) => {
    await lockSessions(tx.db, 'write');
    const { outbound, records, sessions, changed, notRoaming, epc, suspense, flagged } = await storeSessions(
      tx.db,
      tx.now(),
      batches,
    );
    await lockPartners(tx.db, outbound.keys());
    for (const [partner, ids] of outbound)
      await judgeDrafts(tx.db, partner, { ids: ids === 'many' ? undefined : [...ids] });
    const counts = { records, sessions, changed, notRoaming, epc, suspense, flagged };
    const message = describe(counts);
    await recordAudit(tx, { action: 'accounting.import', summary: `${sourceName}: ${message}`, details: counts });
    return { ...counts, message };
  });
}

function describe({
  records,
  sessions,
  changed,
  notRoaming,
  epc,
  suspense,
  flagged,
}: Omit<Ingested, 'message'>): string {
  const news =
    sessions === 0 || changed >= sessions
      ? ''
      : changed === 0
        ? ', all known already'
        : `, ${changed.toLocaleString('en')} new or changed`;
  return [
    `${counted(records, 'record')} gave ${counted(sessions, 'roaming session')}${news}.`,
    suspense > 0 && `In suspense: ${suspense.toLocaleString('en')}.`,
    flagged > 0 && `Flagged for doubtful counters: ${flagged.toLocaleString('en')}.`,
    notRoaming > 0 && `Not roaming, and not kept: ${notRoaming.toLocaleString('en')}.`,
    epc > 0 && `Billed by the 3GPP core, and discarded: ${epc.toLocaleString('en')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
