import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { lock } from 'proper-lockfile';
import { SetupError } from '../install/setup-error';
import { clusterUrl, ensureRunning, findServer, stopServer, type ClusterOptions } from './cluster';
import { isAlive } from './processes';

export interface EmbeddedServer {
  url: string;
  /** Starts the server again if it has died. */
  revive: () => Promise<void>;
  /** The last user to leave stops the server. */
  release: () => Promise<void>;
}

export function dataFolder(): string {
  return resolve(process.env.ROAMLEDGER_DATA || '.roamledger');
}

export function createFolder(folder: string): void {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.accessSync(folder, fs.constants.W_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new SetupError(`Cannot write to the data folder ${folder} (${code}). Set ROAMLEDGER_DATA to another.`);
  }
}

async function exclusively(folder: string, work: () => Promise<void>): Promise<void> {
  const unlock = await lock(folder, {
    lockfilePath: join(folder, 'lock'),
    stale: 10_000,
    retries: { retries: 36_000, factor: 1, minTimeout: 100 },
    onCompromised: () => {},
  });
  try {
    await work();
  } finally {
    await unlock().catch(() => {});
  }
}

/** Starts the Postgres in a data folder, or joins it. Any number of processes may do so at once. */
export async function startEmbedded(folder: string, options: ClusterOptions = {}): Promise<EmbeddedServer> {
  const users = join(folder, 'users');
  const mark = join(users, `${process.pid}-${randomUUID()}`);
  createFolder(folder);
  createFolder(users);
  await exclusively(folder, async () => {
    await ensureRunning(folder, options);
    fs.writeFileSync(mark, '');
  });
  return {
    url: clusterUrl(folder),
    revive: async () => {
      if (findServer(folder)) return;
      await exclusively(folder, async () => (fs.existsSync(mark) ? ensureRunning(folder, options) : undefined));
    },
    release: () =>
      exclusively(folder, async () => {
        fs.rmSync(mark, { force: true });
        for (const name of fs.readdirSync(users)) if (!isAlive(parseInt(name))) fs.rmSync(join(users, name));
        if (fs.readdirSync(users).length === 0) await stopServer(folder);
      }),
  };
}
