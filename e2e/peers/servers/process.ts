import { execFileSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmod, mkdir, mkdtemp } from 'node:fs/promises';
import { connect, createServer, type AddressInfo } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const LOOPBACK = '127.0.0.1';
/** Debian keeps servers outside an ordinary user's path. */
export const PEER_ENV = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

export async function makeFolder(name: string): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), `roamledger-${name}-`));
  await chmod(folder, 0o755);
  return folder;
}

/** Whom the FTP server runs as. Never root, so that it can write nowhere else. */
export const ACCOUNT = userInfo().uid === 0 ? { username: 'nobody', uid: 65_534, gid: 65_534 } : userInfo();

export function handOver(folder: string): void {
  execFileSync('chown', ['-R', `${ACCOUNT.uid}:${ACCOUNT.gid}`, folder]);
}

export async function makeServedFolder(path: string): Promise<void> {
  await mkdir(path);
  handOver(path);
}

export async function freeTcpPort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function freeUdpPort(): Promise<number> {
  const socket = createSocket('udp4').bind(0, LOOPBACK);
  await once(socket, 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

export function acceptsConnections(port: number, { greets = true } = {}): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK);
    socket.once(greets ? 'data' : 'connect', () => (socket.end(), resolve(true)));
    socket.on('error', () => resolve(false));
    socket.on('close', () => resolve(false));
  });
}

/** Starts a server in the foreground and returns the way to stop it. A failure to start quotes what it printed. */
export async function startServer(
  [command, ...args]: string[],
  isReady: (output: string) => boolean | Promise<boolean>,
  { uid, gid }: { uid?: number; gid?: number } = {},
): Promise<() => Promise<void>> {
  const child = spawn(command, args, { uid, gid, env: PEER_ENV, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  let ended = false;
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (data) => (output = (output + data).slice(-8000)));
  const exit = once(child, 'exit')
    .catch((error: Error) => (output += error.message))
    .finally(() => (ended = true));
  const stop = async (): Promise<void> => {
    child.kill('SIGTERM');
    await exit;
  };
  for (let tries = 0; !(await isReady(output)); tries++) {
    if (ended || tries > 1200) {
      await stop();
      throw new Error(`${command} did not start:\n${output}`);
    }
    await sleep(50);
  }
  return stop;
}
