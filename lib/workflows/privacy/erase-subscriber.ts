import { and, eq, isNotNull, ne, sql } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles } from '@/db/schema/clearing';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { groupBy } from '@/lib/core/lists/group-by';
import { counted } from '@/lib/core/text/wording';
import { lockEverything, reasonSchema } from '@/lib/workflows/taking-back/take-back';
import { eraseInContent, eraseUsageOriginals, mentionsAny } from './erase-content';
import { eraseAlerts, eraseBilledSessions, ERASED, eraseOwnSessions } from './erase-rows';
import { findSubscriber, type Sighting, type SubscriberData } from './find-subscriber';

const inputSchema = z.object({ q: z.string(), reason: reasonSchema, shown: shownSchema });

const erasable = ({ sessions }: SubscriberData): Sighting[][] =>
  sessions.filter(({ neededFor }) => !neededFor).map(({ sightings }) => sightings);

export const erasureFingerprint = (data: SubscriberData): string =>
  fingerprintOf(erasable(data).map(([{ multiSessionId }]) => multiSessionId));

/** Erases what nothing needs any longer, for good. Says what it did. */
export async function eraseSubscriber(ctx: Context, input: unknown): Promise<string> {
  requireRole(ctx.actor, ADMINS);
  const { q, reason, shown } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockEverything(tx.db);
    const data = await findSubscriber(tx, { q });
    requireAsShown('What can be erased', shown, erasureFingerprint(data));
    const sessions = erasable(data);
    const sightings = sessions.flat();
    for (const [fileId, billed] of groupBy(sightings, (each) => each.fileId)) {
      if (fileId === null) continue;
      const ids = billed.map(({ multiSessionId }) => multiSessionId);
      await eraseInContent(tx.db, data.bills.get(fileId)!, ids);
      await eraseBilledSessions(tx.db, fileId, ids);
    }
    await eraseOwn(tx, sightings);
    await eraseRejectedFiles(tx, data.names);
    await eraseAlerts(tx.db, sql`subscriber in ${data.names}`);
    await tx.db.execute(sql`update exclusions set value = ${ERASED}
      where kind = 'subscriber' and lifted_at is not null and value in ${data.names.map((name) => name.toLowerCase())}`);

    const count = sessions.length;
    const kept = data.sessions.length - count;
    const summary = `Erased one subscriber's identifiers from ${counted(count, 'session')}.${kept > 0 ? ` Still needed: ${kept}.` : ''}`;
    await recordAudit(tx, { action: 'privacy.erase', summary: `${summary} Reason: ${reason}` });
    return summary;
  });
}

async function eraseOwn(tx: TxContext, sightings: Sighting[]): Promise<void> {
  if (sightings.length === 0) return;
  const keys = JSON.stringify(
    sightings.map(({ multiSessionId, partner, direction }) => [multiSessionId, partner, direction]),
  );
  const among = sql`(multi_session_id, partner, direction) in (
    select key->>0, key->>1, key->>2 from json_array_elements(${keys}::text::json) key)`;
  await eraseOwnSessions(tx.db, among, among);
  const spans = JSON.stringify(sightings.map(({ firstTrace, lastTrace }) => [firstTrace, lastTrace]));
  await eraseUsageOriginals(
    tx.db,
    sql`exists (select from json_array_elements(${spans}::text::json) span where traces.id between (span->>0)::int and (span->>1)::int)`,
  );
}

async function eraseRejectedFiles(tx: TxContext, names: string[]): Promise<void> {
  const { role, status, answerState, blobId } = clearingFiles;
  const rejected = await tx.db
    .select()
    .from(clearingFiles)
    .where(and(eq(role, 'bill'), eq(status, 'rejected'), ne(answerState, 'draft'), isNotNull(blobId)));
  for (const file of rejected) if (await mentionsAny(tx.db, file, names)) await eraseInContent(tx.db, file);
}
