import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { AccountingRecord } from '@/lib/accounting/record';
import type { Context } from '@/lib/auth/actor';
import { log } from '@/lib/jobs/log';
import { epochOf } from '@/lib/time/calendar';
import { createSecretFinder, type RadiusClient } from './clients';
import type { Outcome, Tally } from './counters';
import { decodeRecord, isEpcRecord } from './decode-record';
import { createGroupCommit } from './group-commit';
import { storeInInbox } from './inbox';
import { ACCOUNTING_REQUEST, buildResponse, framePacket, isSigned, STATUS_SERVER } from './packet';

export interface Listener {
  port: number;
  setClients: (clients: RadiusClient[]) => void;
  /** What became of the packets since the last call. */
  takeTally: () => Tally;
  /** Commits and answers what it has taken, then closes the socket. */
  stop: () => Promise<void>;
}

interface Pending {
  record: AccountingRecord;
  response: Buffer;
  from: RemoteInfo;
}

export async function startListener(
  ctx: Context,
  { host, port, clients }: { host: string; port: number; clients: RadiusClient[] },
): Promise<Listener> {
  const family = isIPv6(host) ? 6 : 4;
  const socket = createSocket({
    type: `udp${family}`,
    recvBufferSize: 4 << 20,
    // Every address here is already numeric; the default resolver would put each answer off by a tick.
    lookup: (address, _options, found) => found(null, address, family),
  });
  let findSecret = createSecretFinder(clients);
  let tally: Tally = {};
  const count = (outcome: Outcome, packets: number = 1): void => {
    tally[outcome] = (tally[outcome] ?? 0) + packets;
  };
  const answer = (response: Buffer, to: RemoteInfo): void => socket.send(response, to.port, to.address);

  const commits = createGroupCommit<Pending>(async (batch) => {
    try {
      await storeInInbox(
        ctx,
        batch.map(({ record }) => record),
      );
    } catch (error) {
      // With no answer, the client sends them again.
      log.error({ err: error }, 'RADIUS accounting could not be stored');
      return count('not_stored', batch.length);
    }
    count('stored', batch.length);
    for (const { response, from } of batch) answer(response, from);
  });

  function receive(datagram: Buffer, from: RemoteInfo): void {
    const secret = findSecret(from.address);
    if (!secret) return count('unknown_client');
    const packet = framePacket(datagram);
    const isRequest = packet?.[0] === ACCOUNTING_REQUEST || packet?.[0] === STATUS_SERVER;
    if (!packet || !isRequest || from.port === 0) return count('malformed');
    if (!isSigned(packet, secret)) return count('bad_signature');
    const record = packet[0] === STATUS_SERVER ? 'ignored' : decodeRecord(packet, epochOf(ctx.now()));
    if (record === 'malformed') return count('malformed');
    if (record === 'ignored' || isEpcRecord(record)) {
      count(record === 'ignored' ? 'ignored' : 'epc');
      return answer(buildResponse(packet, secret, record !== 'ignored'), from);
    }
    if (!commits.add({ record, response: buildResponse(packet, secret), from })) count('not_stored');
  }

  try {
    await Promise.all([once(socket, 'listening'), socket.bind(port, host)]);
  } catch (error) {
    socket.close();
    throw error;
  }
  socket.on('error', (error) => log.error({ err: error }, 'RADIUS socket error'));
  socket.on('message', receive);

  return {
    port: socket.address().port,
    setClients(next) {
      findSecret = createSecretFinder(next);
    },
    takeTally() {
      const taken = tally;
      tally = {};
      return taken;
    },
    async stop() {
      socket.off('message', receive);
      await commits.drain();
      await new Promise(setImmediate);
      await once(socket.close(), 'close');
    },
  };
}
