import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SetupError } from '../install/setup-error';
import { isAlive, probePort, readProcFile } from './processes';
import { handOver, runTool } from './run-tool';

// One Postgres cluster in a data folder. Callers hold the folder's lock.

export interface ClusterOptions {
  /** Gives up durability. For tests whose data is thrown away. */
  throwaway?: boolean;
}

interface Access {
  password: string;
  port: number;
}

const START_ATTEMPTS = 10;
const clusterOf = (folder: string): string => join(folder, 'postgres');
const accessFile = (folder: string): string => join(folder, 'database.json');

function readAccess(folder: string): Access {
  try {
    return JSON.parse(fs.readFileSync(accessFile(folder), 'utf8')) as Access;
  } catch {
    throw new SetupError(`Cannot read ${accessFile(folder)}, which holds the embedded database's password.`);
  }
}

function writeAccess(folder: string, access: Access): void {
  fs.writeFileSync(`${accessFile(folder)}.new`, JSON.stringify(access), { mode: 0o600, flush: true });
  fs.renameSync(`${accessFile(folder)}.new`, accessFile(folder));
}

export function clusterUrl(folder: string): string {
  const { password, port } = readAccess(folder);
  return `postgres://roamledger:${password}@127.0.0.1:${port}/postgres`;
}

/** After a reboot, or in a copy of the folder, the process number on file may be another program's. */
function worksIn(pid: number, cluster: string): boolean {
  try {
    const [theirs, ours] = [fs.statSync(`/proc/${pid}/cwd`), fs.statSync(cluster)];
    return theirs.ino === ours.ino && theirs.dev === ours.dev;
  } catch {
    return readProcFile(pid, 'comm')?.startsWith('postgres') ?? true;
  }
}

/** The running server's process and state, from the file that Postgres keeps. */
export function findServer(folder: string): { pid: number; state: string } | null {
  let lines: string[];
  try {
    lines = fs.readFileSync(join(clusterOf(folder), 'postmaster.pid'), 'utf8').split('\n');
  } catch {
    return null;
  }
  const pid = Number(lines[0]);
  return isAlive(pid) && worksIn(pid, clusterOf(folder)) ? { pid, state: lines[7]?.trim() ?? 'starting' } : null;
}

async function createCluster(folder: string): Promise<void> {
  // Built aside and then renamed, so that an interruption leaves no half-made cluster.
  const draft = fs.mkdtempSync(join(folder, 'postgres-new-'));
  const password = randomBytes(24).toString('hex');
  try {
    handOver(draft);
    const options = '-U roamledger -E UTF8 --locale=C --locale-provider=builtin --builtin-locale=C.UTF-8 -k';
    await runTool('initdb', draft, [...options.split(' '), '--auth=reject']);
    fs.writeFileSync(join(draft, 'pg_hba.conf'), 'host all roamledger 127.0.0.1/32 scram-sha-256\n', { flush: true });
    // Single-user mode takes the password on standard input, where no other user can see it.
    await runTool('postgres', draft, ['postgres'], `alter role roamledger password '${password}'\n`);
    fs.appendFileSync(join(draft, 'postgresql.conf'), "include 'roamledger.conf'\n", { flush: true });
    writeAccess(folder, { password, port: await pickPort() });
    fs.renameSync(draft, clusterOf(folder));
  } catch (error) {
    fs.rmSync(draft, { recursive: true, force: true });
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot create the embedded database in ${folder}: ${(error as Error).message}`);
  }
}

/** Below the range that the system hands to outgoing connections, so that it is still free at the next start. */
async function pickPort(): Promise<number> {
  for (let attempt = 0; attempt < 50; attempt++) {
    const port = await probePort(20_000 + Math.floor(Math.random() * 10_000)).catch(() => null);
    if (port) return port;
  }
  return probePort();
}

function settings(port: number, { throwaway }: ClusterOptions): string {
  const megabytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20;
  const share = (divisor: number, least: number, most: number): string =>
    `${Math.round(Math.max(least, Math.min(most, megabytes / divisor)))}MB`;
  const values = {
    listen_addresses: '127.0.0.1',
    port,
    unix_socket_directories: '',
    timezone: 'UTC',
    max_connections: throwaway ? 400 : 100,
    max_locks_per_transaction: 256,
    shared_buffers: throwaway ? '256MB' : share(8, 128, 2048),
    effective_cache_size: share(2, 512, 65_536),
    work_mem: share(128, 16, 128),
    maintenance_work_mem: share(32, 64, 512),
    temp_buffers: share(128, 16, 128),
    wal_buffers: '64MB',
    max_wal_size: '4GB',
    checkpoint_timeout: '15min',
    random_page_cost: 1.1,
    jit: 'off',
    log_checkpoints: 'off',
    // A failed statement's text can hold subscribers' names.
    log_min_error_statement: 'panic',
    // Frees the locks of a killed process without waiting for its statement to end.
    ...(process.platform === 'win32' ? {} : { client_connection_check_interval: '1s' }),
    ...(throwaway ? { fsync: 'off', full_page_writes: 'off' } : {}),
  };
  const lines = Object.entries(values).map(([name, value]) => `${name} = '${value}'\n`);
  return `# Rewritten at each start. Override it with ALTER SYSTEM.\n${lines.join('')}`;
}

/** Creates the cluster if need be, and returns once its server takes connections. */
export async function ensureRunning(folder: string, options: ClusterOptions): Promise<void> {
  const cluster = clusterOf(folder);
  if (!fs.existsSync(cluster)) await createCluster(folder);
  for (let attempt = 1; ;) {
    const server = findServer(folder);
    if (server?.state === 'ready') return;
    if (server) {
      await sleep(100);
      continue;
    }
    const access = readAccess(folder);
    const port = await probePort(access.port).catch(pickPort);
    if (port !== access.port) writeAccess(folder, { ...access, port });
    fs.writeFileSync(join(cluster, 'roamledger.conf'), settings(port, options));
    handOver(join(cluster, 'roamledger.conf'));
    // Postgres would take a zombie for a live server. Its shared memory still keeps a second server out.
    const pidFile = join(cluster, 'postmaster.pid');
    if (process.platform === 'linux') fs.rmSync(pidFile, { force: true });
    try {
      return await runTool('pg_ctl', cluster, ['start', '--wait', '--timeout=3600', '--log=server.log']);
    } catch (error) {
      if (error instanceof SetupError) throw error;
      // The backends of a killed server take a moment to notice and leave.
      if (attempt++ === START_ATTEMPTS) throw startFailure(cluster, error as Error);
      await sleep(500);
    }
  }
}

function startFailure(cluster: string, error: Error): SetupError {
  const log = join(cluster, 'server.log');
  const lines = fs.existsSync(log) ? fs.readFileSync(log, 'utf8').split('\n') : [];
  const cause = lines.findLast((line) => /FATAL|PANIC/.test(line))?.replace(/.*(FATAL|PANIC):\s*/, '');
  return new SetupError(`The embedded database did not start: ${cause ?? error.message} (see ${log}).`);
}

export async function stopServer(folder: string): Promise<void> {
  const server = findServer(folder);
  if (!server) return;
  if (process.platform === 'win32') return runTool('pg_ctl', clusterOf(folder), ['stop', '--mode=fast']);
  process.kill(server.pid, 'SIGINT');
  while (findServer(folder)) await sleep(15);
}
