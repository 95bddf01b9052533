import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import ipaddr from 'ipaddr.js';
import { log } from '@/lib/core/jobs/log';

// A client drops a reply that comes from another address than it asked, and Node does not tell at which address a
// datagram arrived. So "every address" is one socket for each, and a reply leaves by the socket of its request.

export type Reply = (response: Buffer) => void;

export interface Sockets {
  port: number;
  /** Takes up the addresses that the host has gained, and lets go of those that it has lost. */
  follow: () => Promise<void>;
  close: () => Promise<void>;
}

/** Linux answers on all of 127/8 but lists one address. These are the others in common use; the last is Debian's. */
const UNLISTED_LOOPBACKS = [...[2, 3, 4, 5, 6, 7, 8, 9].map((last) => `127.0.0.${last}`), '127.0.1.1'];

const meansEveryAddress = (host: string): boolean =>
  ipaddr.isValid(host) &&
  ipaddr
    .parse(host)
    .toByteArray()
    .every((byte) => byte === 0);

function addressesOf(host: string): string[] {
  if (!meansEveryAddress(host)) return [host];
  let interfaces: ReturnType<typeof networkInterfaces>;
  try {
    interfaces = networkInterfaces();
  } catch {
    // A sandbox may forbid the question. The system then chooses each reply's address.
    return [host];
  }
  const listed = Object.entries(interfaces).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ family }) => family === 'IPv4' || isIPv6(host))
      .map(({ address, scopeid }) => (scopeid ? `${address}%${name}` : address)),
  );
  return [...new Set([...listed, ...UNLISTED_LOOPBACKS])];
}

async function bind(address: string, port: number): Promise<Socket> {
  const family = isIPv6(address) ? 6 : 4;
  const socket = createSocket({
    type: `udp${family}`,
    recvBufferSize: 4 << 20,
    // Every address here is already numeric; the default resolver would put each answer off by a tick.
    lookup: (numeric, _options, found) => found(null, numeric, family),
  });
  try {
    await Promise.all([once(socket, 'listening'), socket.bind(port, address)]);
  } catch (error) {
    socket.close();
    throw error;
  }
  return socket.on('error', (error) => log.error({ err: error }, 'RADIUS socket error'));
}

export async function openSockets(
  host: string,
  port: number,
  receive: (datagram: Buffer, from: RemoteInfo, reply: Reply) => void,
): Promise<Sockets> {
  const open = new Map<string, Socket>();
  async function closeAllBut(kept: string[]): Promise<void> {
    for (const [address, socket] of open) {
      if (kept.includes(address)) continue;
      open.delete(address);
      await once(socket.close(), 'close');
    }
  }
  async function follow(): Promise<void> {
    const addresses = addressesOf(host);
    await closeAllBut(addresses);
    for (const address of addresses.filter((each) => !open.has(each))) {
      const socket = await bind(address, port).catch((error: NodeJS.ErrnoException) => {
        // A new IPv6 address is listed a moment before it can be used.
        if (error.code !== 'EADDRNOTAVAIL' || address === host) throw error;
      });
      if (!socket) continue;
      port = socket.address().port;
      open.set(address, socket);
      socket.on('message', (datagram, from) =>
        receive(datagram, from, (response) => open.get(address)?.send(response, from.port, from.address)),
      );
    }
  }
  const close = (): Promise<void> => closeAllBut([]);
  try {
    await follow();
  } catch (error) {
    await close();
    throw error;
  }
  return { port, follow, close };
}
