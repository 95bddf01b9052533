import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { posix } from 'node:path';
import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { and, eq, inArray } from 'drizzle-orm';
import { transfers, type PeerConnection, type Transfer } from '@/db/schema/operations';
import type { Context } from '@/lib/core/auth/actor';
import { fillTemporaryFile } from '@/lib/core/io/temporary-file';
import { importFile } from '@/lib/workflows/importing/import-file';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { recordAttempt, type Attempt } from './record-attempt';
import { describeFailure, type Remote, type RemoteFile } from './remote';
import { sendersAt } from './routes';
import { isTemporaryName, looksCutShort } from './whole-file';

/** A file is pulled once its size and time have stood still this long. */
export const SETTLE_MS = 60_000;
/** After this a file that stops half way is taken as it is, so that its sender gets a reject. */
const CUT_SHORT_PATIENCE_MS = 24 * 3_600_000;
const MAX_FILE_BYTES = 8 * 2 ** 30;

export interface PullResult {
  problems: string[];
  /** Whether a file was seen that has yet to stand still. */
  settling: boolean;
}

const signatureOf = ({ size, modified }: RemoteFile): string => `${size} ${modified}`;
const keyOf = ({ name, signature }: Pick<Transfer, 'name' | 'signature'>): string => `${signature}/${name}`;
const isUnfinished = ({ status }: Transfer): boolean => status === 'waiting' || status === 'retrying';

export async function pullFiles(ctx: Context, connection: PeerConnection, remote: Remote): Promise<PullResult> {
  const directory = await loadDirectory(ctx.db);
  const ours = new RegExp(`^[A-Z]{3}_${directory.self.wriCode}`);
  const listed = (await remote.list(connection.pullFolder)).filter(
    // Where both sides share one folder, our own files lie in it too.
    ({ name }) => !isTemporaryName(name) && !ours.test(name) && !/[/\\\p{Cc}]/u.test(name),
  );
  const allowedSenders = sendersAt(directory, connection.peer);
  const result: PullResult = { problems: [], settling: false };
  const taken = new Set<string>();
  for (const transfer of await noteListing(ctx, connection, listed)) {
    const age = ctx.now().getTime() - transfer.createdAt.getTime();
    if (age < SETTLE_MS) {
      result.settling = true;
      continue;
    }
    const path = posix.join(connection.pullFolder, transfer.name);
    let attempt: Attempt;
    try {
      attempt = await pullOne(ctx, remote, { path, transfer, allowedSenders, patient: age < CUT_SHORT_PATIENCE_MS });
    } catch (error) {
      attempt = { status: 'retrying', message: describeFailure(error) };
      result.problems.push(`${transfer.name} could not be fetched: ${attempt.message}`);
    }
    await recordAttempt(ctx, transfer.id, attempt);
    if (attempt.status === 'done') taken.add(keyOf(transfer));
  }
  if (connection.removeAfterPull && taken.size > 0)
    result.problems.push(...(await removeTaken(connection, remote, taken)));
  return result;
}

/** It lists the folder again, because a revision may have taken a file's place while that was being imported. */
async function removeTaken({ pullFolder }: PeerConnection, remote: Remote, taken: Set<string>): Promise<string[]> {
  const problems: string[] = [];
  for (const file of await remote.list(pullFolder)) {
    if (!taken.has(keyOf({ name: file.name, signature: signatureOf(file) }))) continue;
    await remote.remove(posix.join(pullFolder, file.name)).catch((error: unknown) => {
      problems.push(`${file.name} was taken but could not be removed: ${describeFailure(error)}`);
    });
  }
  return problems;
}

/** Logs new files, forgets unfinished ones that have changed or gone, and returns those still to be pulled. */
async function noteListing(ctx: Context, connection: PeerConnection, listed: RemoteFile[]): Promise<Transfer[]> {
  const logged = await ctx.db
    .select()
    .from(transfers)
    .where(and(eq(transfers.connectionId, connection.id), eq(transfers.direction, 'pull')));
  const files = listed.map((file) => ({ name: file.name, size: file.size, signature: signatureOf(file) }));
  const present = new Set(files.map(keyOf));
  const gone = logged.filter((row) => isUnfinished(row) && !present.has(keyOf(row))).map(({ id }) => id);
  if (gone.length > 0) await ctx.db.delete(transfers).where(inArray(transfers.id, gone));

  const known = new Set(logged.map(keyOf));
  const unfinished = logged.filter((row) => isUnfinished(row) && present.has(keyOf(row)));
  for (const file of files.filter((candidate) => !known.has(keyOf(candidate)))) {
    const [row] = await ctx.db
      .insert(transfers)
      .values({
        ...file,
        connectionId: connection.id,
        direction: 'pull',
        status: 'waiting',
        message: 'Waiting to see that it has stopped growing.',
        createdAt: ctx.now(),
        updatedAt: ctx.now(),
      })
      .returning();
    unfinished.push(row);
  }
  // By name is by sequence number, with daily files before the monthly summary.
  return unfinished.sort((a, b) => a.name.localeCompare(b.name, 'en'));
}

interface Pull {
  path: string;
  transfer: Transfer;
  allowedSenders: string[];
  patient: boolean;
}

async function pullOne(ctx: Context, remote: Remote, pull: Pull): Promise<Attempt> {
  const { name } = pull.transfer;
  const size = pull.transfer.size ?? 0;
  if (size > MAX_FILE_BYTES) return { status: 'refused', message: 'The file is larger than 8 GB.' };
  const { path, remove } = await fillTemporaryFile((to) => downloadAtMost(remote, pull.path, to, size));
  try {
    const arrived = (await stat(path)).size;
    if (arrived !== size) throw new Error(`Only ${arrived} of ${size} bytes arrived.`);
    if ((await remote.size(pull.path)) !== size) return { status: 'waiting', message: 'It is still growing.' };
    if (pull.patient && (await looksCutShort(path))) {
      return { status: 'waiting', message: 'The file on the server stops half way. Waiting for the rest.' };
    }
    const outcome = await importFile(ctx, { name, path, allowedSenders: pull.allowedSenders });
    return {
      status: outcome.status === 'refused' ? 'refused' : 'done',
      message: outcome.message,
      fileId: outcome.fileId,
    };
  } finally {
    await remove();
  }
}

/** Bounded, so that a server cannot fill our disk by sending more than it listed. */
async function downloadAtMost(remote: Remote, from: string, to: string, size: number): Promise<void> {
  const file = createWriteStream(to, { mode: 0o600 });
  let received = 0;
  const bounded = new Writable({
    write(chunk: Buffer, _encoding, done) {
      received += chunk.length;
      if (received > size) done(new Error('The file grew while it was being fetched.'));
      else file.write(chunk, done);
    },
  });
  file.on('error', (error) => bounded.destroy(error));
  // The transfer reports the failure; this keeps a late one from ending the process.
  bounded.on('error', () => {});
  try {
    await remote.download(from, bounded);
    await finished(file.end());
  } catch (error) {
    // When our disk fails, the transfer may report only that it was cut.
    throw file.errored ?? error;
  } finally {
    file.destroy();
  }
}
