import { and, desc, eq, getTableColumns, lt, ne } from 'drizzle-orm';
import { connections, transfers, type PeerConnection, type Transfer } from '@/db/schema/operations';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import { sendersAt } from './routes';

export type ConnectionView = Omit<PeerConnection, 'password' | 'privateKey'> & {
  signsInWith: 'key' | 'password' | 'both';
};
export type LoggedTransfer = Transfer & { peer: string };

export const LOG_PAGE = 50;

/** Without the secrets, which never leave the server. */
export async function listConnections(ctx: Context): Promise<ConnectionView[]> {
  requireRole(ctx.actor, MANAGERS);
  const rows = await ctx.db.select().from(connections).orderBy(connections.peer);
  return rows.map(({ password, privateKey, ...view }) => ({
    ...view,
    signsInWith: privateKey ? (password ? 'both' : 'key') : 'password',
  }));
}

/** The delivery log, newest first. */
export async function listTransfers(
  ctx: Context,
  filter: { peer?: string; unfinished?: boolean; before?: number } = {},
): Promise<LoggedTransfer[]> {
  requireRole(ctx.actor, MANAGERS);
  return ctx.db
    .select({ ...getTableColumns(transfers), peer: connections.peer })
    .from(transfers)
    .innerJoin(connections, eq(connections.id, transfers.connectionId))
    .where(
      and(
        filter.peer ? eq(connections.peer, filter.peer) : undefined,
        filter.unfinished ? ne(transfers.status, 'done') : undefined,
        filter.before ? lt(transfers.id, filter.before) : undefined,
      ),
    )
    .orderBy(desc(transfers.id))
    .limit(LOG_PAGE);
}

/** Everyone who can have a connection: the partners, and the exchanges that carry files for one. */
export async function listPeers(ctx: Context): Promise<{ wriCode: string; name: string }[]> {
  requireRole(ctx.actor, MANAGERS);
  if (!(await findSelf(ctx.db))) return [];
  const directory = await loadDirectory(ctx.db);
  return [...directory.operators.values(), ...directory.exchanges.values()]
    .filter(({ wriCode }) => sendersAt(directory, wriCode).length > 0)
    .map(({ wriCode, name }) => ({ wriCode, name }));
}
