import { execFileSync, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { SetupError } from '../install/setup-error';
import { isOpenToAll, isRoot } from './processes';
import { programsFolder } from './programs';

// The server is shared by every command that is running, so pg_ctl starts it, tied to no parent process.

/** Postgres refuses to run as root, so root lends it an unprivileged account. */
function account(): { uid: number; gid: number } | undefined {
  if (!isRoot) return undefined;
  for (const name of ['postgres', 'nobody']) {
    try {
      const id = (flag: string): number => Number(execFileSync('id', [flag, name], { stdio: 'pipe' }));
      return { uid: id('-u'), gid: id('-g') };
    } catch {
      continue;
    }
  }
  throw new SetupError(
    'Postgres cannot run as root, and there is no "postgres" or "nobody" user. Run as another user.',
  );
}

/** Gives a file or folder that we made to the account that runs Postgres. */
export function handOver(path: string): void {
  const owner = account();
  if (owner) fs.chownSync(path, owner.uid, owner.gid);
}

/** Runs one of Postgres's programs on a cluster's folder. Rejects with what the tool printed. */
export function runTool(
  tool: 'initdb' | 'pg_ctl' | 'postgres',
  cluster: string,
  args: string[],
  input?: string,
): Promise<void> {
  // Named through /proc, the folder is reachable even below one that only root may enter.
  const hidden = isRoot && process.platform === 'linux' && !isOpenToAll(dirname(cluster));
  const mode = tool === 'postgres' ? ['--single'] : [];
  const child = spawn(join(programsFolder(), tool), [...mode, '-D', hidden ? '/proc/self/cwd' : cluster, ...args], {
    ...account(),
    cwd: cluster,
    env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' } as unknown as NodeJS.ProcessEnv,
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  child.stdin.on('error', () => {}).end(input);
  let output = '';
  child.stderr.on('data', (chunk: Buffer) => (output += chunk.toString()));
  return new Promise((resolve, reject) => {
    child.once('error', reject);
    child.once('close', (code) => (code === 0 ? resolve() : reject(new Error(output.trim().replaceAll('\n', ' ')))));
  });
}
