import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles } from '@/db/schema/clearing';
import { connections, transfers } from '@/db/schema/operations';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { queueExchange } from './queue-exchange';

/** Sends a delivered file again, fetches a refused one again, or tries a failing one now. */
export async function repeatTransfer(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { id } = validate(z.object({ id: z.int32() }), input);
  await inTransaction(ctx, async (tx) => {
    const [found] = await tx.db
      .select({ transfer: transfers, connection: connections, replacedBy: clearingFiles.replacedBy })
      .from(transfers)
      .innerJoin(connections, eq(connections.id, transfers.connectionId))
      .leftJoin(clearingFiles, eq(clearingFiles.id, transfers.fileId))
      .where(eq(transfers.id, id));
    if (!found) throw new NotFound('There is no such transfer.');
    const { connectionId, direction, name, fileId, status } = found.transfer;
    const { peer, enabled } = found.connection;
    if (!enabled) throw new Refusal(`The connection to ${peer} is paused.`);
    if (direction === 'pull') {
      await tx.db.update(transfers).set({ status: 'waiting', updatedAt: tx.now() }).where(eq(transfers.id, id));
    } else if (status === 'done') {
      if (found.replacedBy) throw new Refusal(`A revision has replaced this ${name}. Send the revision instead.`);
      await tx.db
        .insert(transfers)
        .values({ connectionId, direction, name, fileId, status: 'waiting', createdAt: tx.now(), updatedAt: tx.now() })
        .onConflictDoNothing();
    }
    await tx.db.update(connections).set({ nextRunAt: tx.now() }).where(eq(connections.id, connectionId));
    await queueExchange(tx.db, connectionId);
    await recordAudit(tx, {
      action: 'transfer.repeat',
      summary:
        direction === 'push' ? `Asked to send ${name} to ${peer} again.` : `Asked to fetch ${name} from ${peer} again.`,
      partner: peer,
      subject: fileId ? `file:${fileId}` : undefined,
    });
  });
}
