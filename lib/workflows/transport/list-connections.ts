import { eq, getTableColumns, ne, sql } from 'drizzle-orm';
import { connections, transfers, type PeerConnection, type Transfer } from '@/db/schema/operations';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { equalTo, optionsOf, search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import { sendersAt } from './routes';

export type ConnectionView = Omit<PeerConnection, 'password' | 'privateKey'> & {
  signsInWith: 'key' | 'password' | 'both';
};
export type LoggedTransfer = Transfer & { peer: string };

/** Without the secrets, which never leave the server. */
export function connectionList(ctx: Context): List<ConnectionView> {
  requireRole(ctx.actor, MANAGERS);
  const { peer, host } = connections;
  return defineList(ctx.db, {
    from: connections,
    select: getTableColumns(connections),
    toRows: (found) =>
      found.map(({ password, privateKey, ...view }): ConnectionView => ({
        ...view,
        signsInWith: privateKey ? (password ? 'both' : 'key') : 'password',
      })),
    order: [peer],
    prefix: 'servers.',
    filters: { q: search('Name, code or host', peer, host, sql`select name from operators where wri_code = ${peer}`) },
    columns: {
      peer: { header: 'Partner or exchange', wrap: true },
      status: { header: 'Status', wrap: true },
      next: { header: 'Next visit', hideBelow: 'lg' },
      actions: { header: '', align: 'right' },
    },
  });
}

/** The delivery log, newest first. */
export function transferList(ctx: Context): List<LoggedTransfer> {
  requireRole(ctx.actor, MANAGERS);
  return defineList(ctx.db, {
    from: transfers,
    join: (query) => query.innerJoin(connections, eq(connections.id, transfers.connectionId)),
    select: { ...getTableColumns(transfers), peer: connections.peer },
    order: [descending(transfers.id)],
    large: true,
    filters: {
      peer: equalTo(connections.peer, { label: 'Server' }),
      status: views(
        { unfinished: ne(transfers.status, 'done') },
        { control: { label: 'Status', options: optionsOf({ unfinished: 'Not through yet' }) } },
      ),
    },
    columns: {
      name: { header: 'File', wrap: true },
      way: {
        header: 'Way',
        value: (row) => `${row.direction === 'push' ? 'To' : 'From'} ${row.peer}`,
        hideBelow: 'md',
      },
      status: { header: 'Status' },
      size: { header: 'Size', type: 'bytes', hideBelow: 'lg' },
      updatedAt: { header: 'Last change', type: 'time', hideBelow: 'md' },
      actions: { header: '', align: 'right' },
    },
  });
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
