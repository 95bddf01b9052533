import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { connect } from '@/db/client';
import { createFolder, dataFolder, startEmbedded } from '@/db/embedded';
import { findServer } from '@/db/embedded/cluster';
import type { Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { verifyBooks, type Verification } from '@/lib/operations/verify/verify-books';
import { restoreBackup } from './restore-backup';

/** Restores a backup into an embedded Postgres of its own, verifies the books there, and throws it away. */
export async function tryRestore(who: Omit<Context, 'db'>, path: string, passphrase?: string): Promise<Verification> {
  const folder = join(dataFolder(), 'trial');
  createFolder(folder);
  // Beside the folder, which goes while the lock is held.
  const unlock = await lock(`${folder}-run`, { realpath: false, stale: 60_000, onCompromised: () => {} }).catch(() => {
    throw new Refusal('Another trial restore is running.');
  });
  try {
    // Joining and leaving stops a server that a killed trial left behind.
    if (findServer(folder)) await (await startEmbedded(folder)).release();
    await rm(folder, { recursive: true });

    const server = await startEmbedded(folder, { throwaway: true });
    const { db, close } = connect(server.url, 2);
    try {
      await restoreBackup(who, server.url, path, passphrase);
      return await verifyBooks({ ...who, db });
    } finally {
      await close();
      await server.release();
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
    await unlock();
  }
}
