import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';

export interface CountingRelay {
  /** The database's address through the relay. */
  url: string;
  /** What has passed since the last call. */
  take: () => { queries: number; rows: number };
  stop: () => void;
}

// The first bytes of Postgres's messages. Each is followed by its length.
const [COMMAND_COMPLETE, DATA_ROW, COPY_DATA] = Buffer.from('CDd');

/** Counts what Postgres really sends, whichever code asked for it. */
export async function startCountingRelay(databaseUrl: string): Promise<CountingRelay> {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  let counts = { queries: 0, rows: 0 };
  const server = createServer({ noDelay: true }, (client) => {
    const database = connect({ ...target, noDelay: true });
    let unread = Buffer.alloc(0);
    database.on('data', (data) => {
      unread = Buffer.concat([unread, data]);
      while (unread.length > 4 && unread.length > unread.readUInt32BE(1)) {
        if (unread[0] === COMMAND_COMPLETE) counts.queries++;
        if (unread[0] === DATA_ROW || unread[0] === COPY_DATA) counts.rows++;
        unread = unread.subarray(1 + unread.readUInt32BE(1));
      }
    });
    pipeline(client, database, client, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url: url.href,
    take() {
      const taken = counts;
      counts = { queries: 0, rows: 0 };
      return taken;
    },
    stop: () => void server.close(),
  };
}
