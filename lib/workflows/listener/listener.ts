import type { RemoteInfo } from 'node:dgram';
import { findSelf, loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { homeRealmOf, isEpcRealm } from '@/lib/usage/accounting/nai';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { Context } from '@/lib/core/auth/actor';
import { log } from '@/lib/core/jobs/log';
import { epochOf } from '@/lib/core/time/calendar';
import { whoIsWho } from '@/lib/usage/accounting/who-is-who';
import { createSecretFinder, type RadiusClient } from './clients';
import type { Outcome, Tally } from './counters';
import { decodeRecord } from './decode-record';
import { createFirstReceipts } from './first-receipts';
import { createGroupCommit } from './group-commit';
import { storeInInbox } from './inbox';
import { ACCOUNTING_REQUEST, buildResponse, framePacket, isSigned, STATUS_SERVER } from './packet';
import { openSockets, type Reply } from './sockets';

export interface Listener {
  port: number;
  setClients: (clients: RadiusClient[]) => void;
  /** It decides which subscribers under 3gppnetwork.org are kept. */
  setDirectory: (directory: Directory) => void;
  /** For a listener on every address, when the host may have gained or lost one. */
  followAddresses: () => Promise<void>;
  /** What became of the packets since the last call. */
  takeTally: () => Tally;
  /** Commits and answers what it has taken, then closes its sockets. */
  stop: () => Promise<void>;
}

interface Pending {
  record: AccountingRecord;
  response: Buffer;
  reply: Reply;
}

export async function startListener(
  ctx: Context,
  { host, port, clients }: { host: string; port: number; clients: RadiusClient[] },
): Promise<Listener> {
  let findSecret = createSecretFinder(clients);
  let who = (await findSelf(ctx.db)) && whoIsWho(await loadDirectory(ctx.db));
  const isEpcRecord = (record: AccountingRecord): boolean =>
    isEpcRealm(homeRealmOf(record.username)) && (!who || who.home(record) === 'epc');
  let tally: Tally = {};
  const count = (outcome: Outcome, packets: number = 1): void => {
    tally[outcome] = (tally[outcome] ?? 0) + packets;
  };
  let stopping = false;
  const firstReceipt = createFirstReceipts();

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
    for (const { response, reply } of batch) reply(response);
  });

  function receive(datagram: Buffer, from: RemoteInfo, reply: Reply): void {
    if (stopping) return;
    const secret = findSecret(from.address);
    if (!secret) return count('unknown_client');
    const packet = framePacket(datagram);
    const isRequest = packet?.[0] === ACCOUNTING_REQUEST || packet?.[0] === STATUS_SERVER;
    if (!packet || !isRequest || from.port === 0) return count('malformed');
    if (!isSigned(packet, secret)) return count('bad_signature');
    const now = epochOf(ctx.now());
    const record =
      packet[0] === STATUS_SERVER
        ? 'ignored'
        : decodeRecord(packet, now, () => firstReceipt(from.address, packet, now));
    if (record === 'malformed') return count('malformed');
    if (record === 'ignored' || isEpcRecord(record)) {
      count(record === 'ignored' ? 'ignored' : 'epc');
      return reply(buildResponse(packet, secret, record !== 'ignored'));
    }
    if (!commits.add({ record, response: buildResponse(packet, secret), reply })) count('not_stored');
  }

  const sockets = await openSockets(host, port, receive);
  return {
    port: sockets.port,
    followAddresses: sockets.follow,
    setClients(next) {
      findSecret = createSecretFinder(next);
    },
    setDirectory(directory) {
      who = whoIsWho(directory);
    },
    takeTally() {
      const taken = tally;
      tally = {};
      return taken;
    },
    async stop() {
      stopping = true;
      await commits.drain();
      await new Promise(setImmediate);
      await sockets.close();
    },
  };
}
