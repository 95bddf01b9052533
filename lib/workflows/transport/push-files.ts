import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { and, eq, inArray, ne, sql, type SQL } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { connections, transfers, type PeerConnection } from '@/db/schema/operations';
import { tablesToDeliver } from '@/lib/clearing/review/file-tables';
import type { Context } from '@/lib/core/auth/actor';
import { readBlob } from '@/lib/core/io/blobs';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { ExportedTable } from '@/lib/core/io/export/export-table';
import { describeFailure, type Remote } from './remote';
import { recipientsAt } from './routes';
import { recordAttempt } from './record-attempt';

export const temporaryName = (name: string): string => `tmp.${name}.part`;

/** A query for the files of this connection's partners that have no line in the delivery log. */
async function selectNewFiles(ctx: Context, connection: PeerConnection): Promise<SQL> {
  const connected = await ctx.db.select({ peer: connections.peer }).from(connections);
  const partners = recipientsAt(
    await loadDirectory(ctx.db),
    connection.peer,
    connected.map(({ peer }) => peer),
  );
  return sql`select id, name from clearing_files
    where flow = 'sent' and ${inArray(clearingFiles.partner, partners)}
      and id > ${connection.afterFileId} and blob_id is not null
      and not exists (select from transfers where file_id = clearing_files.id and direction = 'push')`;
}

export async function queueDeliveries(ctx: Context, connection: PeerConnection): Promise<void> {
  const now = ctx.now().toISOString();
  await ctx.db.execute(sql`
    insert into transfers (connection_id, direction, name, file_id, status, created_at, updated_at)
    select ${connection.id}, 'push', name, id, 'waiting', ${now}, ${now} from (${await selectNewFiles(ctx, connection)}) file
    order by id
    on conflict do nothing`);
}

/** Whether a file waits that no visit has tried to send. */
export async function hasUntriedFiles(ctx: Context, connection: PeerConnection): Promise<boolean> {
  const [{ found }] = await ctx.db.execute<{ found: boolean }>(sql`
    select exists (${await selectNewFiles(ctx, connection)}) or exists (
      select from transfers where connection_id = ${connection.id} and direction = 'push' and status = 'waiting'
    ) as found`);
  return found;
}

/** The file gets its name only once all of it has arrived. Returns its size. */
async function pushWhole(
  remote: Remote,
  folder: string,
  { fileName, body }: Omit<ExportedTable, 'contentType'>,
): Promise<number> {
  let size = 0;
  async function* measured(): AsyncGenerator<Uint8Array> {
    for await (const chunk of body) {
      size += chunk.length;
      yield chunk;
    }
  }
  const temporary = posix.join(folder, temporaryName(fileName));
  await remote.upload(temporary, Readable.from(measured(), { objectMode: false }));
  const arrived = await remote.size(temporary);
  if (arrived !== size) throw new Error(`Only ${arrived} of ${size} bytes arrived.`);
  await remote.rename(temporary, posix.join(folder, fileName));
  return size;
}

/** Sends what is waiting, oldest first, and returns what went wrong. */
export async function pushFiles(ctx: Context, connection: PeerConnection, remote: Remote): Promise<string[]> {
  const waiting = await ctx.db
    .select({ id: transfers.id, name: transfers.name, file: clearingFiles })
    .from(transfers)
    .innerJoin(clearingFiles, eq(clearingFiles.id, transfers.fileId))

    .where(
      and(eq(transfers.connectionId, connection.id), eq(transfers.direction, 'push'), ne(transfers.status, 'done')),
    )
    .orderBy(transfers.fileId);
  const problems: string[] = [];
  const failedNames = new Set<string>();
  for (const { id, name, file } of waiting) {
    // A revision waits for its original, which would otherwise overwrite it on the next try.
    if (failedNames.has(name)) continue;
    try {
      const tables = await tablesToDeliver(ctx.db, file);
      let size = 0;
      for (const form of tables.length > 0 ? tables : [{ fileName: name, body: readBlob(ctx.db, file.blobId!) }])
        size += await pushWhole(remote, connection.pushFolder, form);
      await recordAttempt(ctx, id, { status: 'done', size, message: null });
    } catch (error) {
      failedNames.add(name);
      problems.push(`${name} could not be sent: ${describeFailure(error)}`);
      await recordAttempt(ctx, id, { status: 'retrying', message: describeFailure(error) });
    }
  }
  return problems;
}
