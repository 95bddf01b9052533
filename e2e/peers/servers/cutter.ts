import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { LOOPBACK } from './process';

export interface Cutter {
  port: number;
  /** Every connection is cut once it has carried this many bytes one way. */
  limit: number;
  stop: () => void;
}

/** A relay in front of a test server that can cut the line. It relays plain FTP's data connections too. */
export async function startCutter(targetPort: number): Promise<Cutter> {
  const servers: Server[] = [];
  const sockets = new Set<Socket>();
  const cutAll = (): void => sockets.forEach((socket) => socket.destroy());

  async function relay(port: number): Promise<number> {
    const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
      const upstream = connect({ port, host: LOOPBACK, allowHalfOpen: true, noDelay: true });
      for (const [from, to] of [
        [client, upstream],
        [upstream, client],
      ]) {
        sockets.add(from.on('error', () => {}));
        carry(from, to).catch(() => to.destroy());
      }
    });
    servers.push(server.listen(0, LOOPBACK));
    await once(server, 'listening');
    return (server.address() as AddressInfo).port;
  }

  async function carry(from: Socket, to: Socket): Promise<void> {
    let carried = 0;
    for await (const chunk of from.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      const passive = /^229 .*\|\|\|(\d+)\|/.exec(chunk.toString('latin1', 0, 100));
      const data = passive ? Buffer.from(`229 Passive (|||${await relay(Number(passive[1]))}|)\r\n`) : chunk;
      await new Promise((written) => to.write(data.subarray(0, cutter.limit - carried), written));
      if ((carried += data.length) >= cutter.limit) return cutAll();
    }
    to.end();
  }

  const cutter: Cutter = {
    port: await relay(targetPort),
    limit: Infinity,
    stop() {
      cutAll();
      for (const server of servers) server.close();
    },
  };
  return cutter;
}
