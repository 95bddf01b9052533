import type { Tx } from '@/db/client';
import { lockPartners, lockSessions, markAccountingImport } from '@/db/locks';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { counted, grouped } from '@/lib/core/text/wording';
import type { RecordBatches } from '@/lib/usage/accounting/record';
import type { Changes } from '@/lib/usage/rating/row-changes';
import type { WriteSummary } from '@/lib/usage/rating/session-writer';
import { storeSessions } from '@/lib/usage/rating/store-sessions';
import { followCalls, partnersAwaitingAccounting } from './follow-calls';
import { judgeDrafts } from './judge-drafts';
import { dropIdleMarks } from './proposed-late-usage';
import { refreshBooks } from './refresh-books';

type Counts = Pick<
  WriteSummary,
  'records' | 'sessions' | 'changed' | 'notRoaming' | 'epc' | 'suspense' | 'flagged' | 'excluded'
>;
export type Ingested = Counts & Pick<WriteSummary, 'footprint'> & { message: string };

/** Takes accounting records into stored, rated sessions, and lets draft verdicts follow them. */
export async function ingestAccounting(
  ctx: Context,
  batches: RecordBatches,
  sourceName: string,
  trace?: number,
): Promise<Ingested> {
  requireRole(ctx.actor, MANAGERS);
  await refreshBooks(ctx);
  return inTransaction(ctx, async (tx) => {
    await lockSessions(tx.db, 'write');
    await markAccountingImport(tx.db);
    const summary = await storeSessions(tx.db, tx.now(), batches, trace);
    await followSessions(tx.db, summary);
    const { records, sessions, changed, notRoaming, epc, suspense, flagged, excluded, footprint } = summary;
    const counts = { records, sessions, changed, notRoaming, epc, suspense, flagged, excluded };
    const message = describe(counts);
    await recordAudit(tx, { action: 'accounting.import', summary: `${sourceName}: ${message}`, details: counts });
    return { ...counts, footprint, message };
  });
}

/** Brings draft verdicts, and what is proposed to finance, in line with sessions that have changed. */
export async function followSessions(tx: Tx, { outbound, billedTo }: Changes): Promise<void> {
  const awaiting = await partnersAwaitingAccounting(tx);
  await lockPartners(tx, [...outbound.keys(), ...billedTo, ...awaiting]);
  for (const [partner, changed] of outbound) {
    const ids = changed === 'many' ? undefined : [...changed];
    await judgeDrafts(tx, partner, { ids });
    await followCalls(tx, partner, ids);
  }
  for (const partner of awaiting) if (!outbound.has(partner)) await followCalls(tx, partner, []);
  await dropIdleMarks(tx, [...billedTo]);
}

function describe({ records, sessions, changed, notRoaming, epc, suspense, flagged, excluded }: Counts): string {
  const news =
    sessions === 0 || changed >= sessions
      ? ''
      : changed === 0
        ? ', all known already'
        : `, ${grouped(changed)} new or changed`;
  return [
    `${counted(records, 'record')} gave ${counted(sessions, 'roaming session')}${news}.`,
    suspense > 0 && `In suspense: ${grouped(suspense)}.`,
    flagged > 0 && `Mended and flagged: ${grouped(flagged)}.`,
    excluded > 0 && `Excluded from billing: ${grouped(excluded)}.`,
    notRoaming > 0 && `Not roaming, and not kept: ${grouped(notRoaming)}.`,
    epc > 0 && `Billed by the 3GPP core, and discarded: ${grouped(epc)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
