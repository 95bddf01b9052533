import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { PEER_ENV } from './process';

/** A network namespace with a /run of its own. It reaches nothing but the host that it is linked to. */
export interface Host {
  /** Put before a command, it runs the command on this host. */
  enter: string[];
  run: (...command: string[]) => string;
  addAddress: (address: string, device?: string) => void;
}

async function startHost(): Promise<Host & { pid: number }> {
  const script = 'mount -t tmpfs tmpfs /run && ip link set lo up && echo ready && exec cat';
  const holder = spawn('unshare', ['--net', '--mount', 'sh', '-c', script], {
    env: PEER_ENV,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void holder.stdin.end());
  const [started] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]);
  if (String(started).trim() !== 'ready') throw new Error('A network namespace could not be made. That needs root.');
  const enter = ['nsenter', `--target=${holder.pid}`, '--net', '--mount'];
  const run = (...command: string[]): string =>
    execFileSync(enter[0], [...enter.slice(1), ...command], { env: PEER_ENV, encoding: 'utf8', stdio: 'pipe' });
  const addAddress = (address: string, device = 'wire'): void =>
    void run('ip', 'address', 'add', address, 'dev', device, ...(address.includes(':') ? ['nodad'] : []));
  return { pid: holder.pid!, enter, run, addAddress };
}

/** Two hosts on one wire, for the length of the test. */
export async function linkHosts(...addresses: [string[], string[]]): Promise<Host[]> {
  const hosts = [await startHost(), await startHost()];
  hosts[0].run(...`ip link add name wire type veth peer name wire netns ${hosts[1].pid}`.split(' '));
  for (const [index, host] of hosts.entries()) {
    for (const address of addresses[index]) host.addAddress(address);
    host.run('ip', 'link', 'set', 'wire', 'up');
  }
  return hosts;
}
