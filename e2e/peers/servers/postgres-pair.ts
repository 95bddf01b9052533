import { execFile, execFileSync } from 'node:child_process';
import { appendFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startEmbedded } from '@/db/embedded';
import { findServer } from '@/db/embedded/cluster';
import { readProcFile } from '@/db/embedded/processes';
import { programsFolder } from '@/db/embedded/programs';
import { runTool } from '@/db/embedded/run-tool';
import { eventually, queryOnce } from '../../crashes/trap';
import { freeTcpPort, LOOPBACK, makeFolder } from './process';

export interface PostgresPair {
  /** It names both hosts. */
  url: string;
  /** Of the primary alone. */
  primaryUrl: () => string;
  /** SIGKILL closes the primary's connections. SIGSTOP leaves them hanging, as a machine that loses power does. */
  failOver: (signal: 'SIGKILL' | 'SIGSTOP') => Promise<void>;
  /** Makes the lost server the standby of the new primary. */
  rebuildStandby: () => Promise<void>;
  stop: () => Promise<void>;
}

interface Server {
  folder: string;
  port: number;
}

const clusterOf = ({ folder }: Server): string => join(folder, 'postgres');

/** Postgres gives each child a process group of its own, so they are named one by one. */
function signalServer({ folder }: Server, signal: NodeJS.Signals): void {
  const pid = findServer(folder)?.pid;
  if (!pid) return;
  process.kill(pid, 'SIGSTOP');
  const children = readProcFile(pid, `task/${pid}/children`)!.split(' ').filter(Boolean).map(Number);
  for (const each of [...children, pid]) process.kill(each, signal);
}

/** A primary with a synchronous standby, set up and promoted by the steps in docs/resilience.md. */
export async function startPair(): Promise<PostgresPair> {
  const [first, second] = [await makeFolder('primary'), await makeFolder('standby')];
  const address = new URL((await startEmbedded(first)).url);
  let primary: Server = { folder: first, port: Number(address.port) };
  let standby: Server = { folder: second, port: await freeTcpPort() };
  const urlOf = ({ port }: Server): string => Object.assign(new URL(address), { port }).href;
  const waitForStandby = async (names: string): Promise<void> => {
    await queryOnce(urlOf(primary), `alter system set synchronous_standby_names = '${names}'`);
    await queryOnce(urlOf(primary), 'select pg_reload_conf()');
  };

  async function rebuildStandby(): Promise<void> {
    signalServer(standby, 'SIGKILL');
    const cluster = clusterOf(standby);
    await rm(cluster, { recursive: true, force: true, maxRetries: 5 });
    const copy = ['-d', urlOf(primary), '-D', cluster, '--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
    await promisify(execFile)(join(programsFolder(), 'pg_basebackup'), copy);
    const { uid, gid } = await stat(clusterOf(primary));
    execFileSync('chown', ['-R', `${uid}:${gid}`, cluster]);
    await runTool('pg_ctl', cluster, ['start', '--wait', '--log=server.log', '-o', `-p ${standby.port}`]);
    await waitForStandby('*');
    await eventually(() => queryOnce(urlOf(primary), 'select sync_state from pg_stat_replication')).toEqual([
      { sync_state: 'sync' },
    ]);
  }

  await appendFile(join(clusterOf(primary), 'pg_hba.conf'), 'host replication roamledger 127.0.0.1/32 scram-sha-256\n');
  await waitForStandby('');
  await rebuildStandby();

  return {
    url: address.href.replace(address.host, `${address.host},${LOOPBACK}:${standby.port}`),
    primaryUrl: () => urlOf(primary),
    rebuildStandby,
    async failOver(signal) {
      signalServer(primary, signal);
      [primary, standby] = [standby, primary];
      await waitForStandby('');
      await queryOnce(urlOf(primary), 'select pg_promote()');
    },
    async stop() {
      for (const server of [primary, standby]) {
        signalServer(server, 'SIGKILL');
        await rm(server.folder, { recursive: true, maxRetries: 5 });
      }
    },
  };
}
