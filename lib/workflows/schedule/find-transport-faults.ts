import { and, eq, gte } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { connections, transfers } from '@/db/schema/operations';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';

/** One or two failures are a server restarting. */
const FAILURES_TO_ALERT = 3;

export async function findTransportFaults(db: Db): Promise<NewAlert[]> {
  const failing = await db
    .select({ peer: connections.peer, lastError: connections.lastError })
    .from(connections)
    .where(and(eq(connections.enabled, true), gte(connections.failures, FAILURES_TO_ALERT)));
  const refused = await db
    .select({ id: transfers.id, name: transfers.name, message: transfers.message, peer: connections.peer })
    .from(transfers)
    .innerJoin(connections, eq(connections.id, transfers.connectionId))
    .where(eq(transfers.status, 'refused'));
  return [
    ...failing.map(({ peer, lastError }): NewAlert => ({
      key: `connection-down ${peer}`,
      kind: 'connection-down',
      urgent: true,
      partner: peer,
      title: `Files are not getting through to or from ${peer}`,
      detail: lastError ?? '',
      href: '/connections',
    })),
    ...refused.map(({ id, name, message, peer }): NewAlert => ({
      key: `transfer-refused ${id}`,
      kind: 'transfer-refused',
      urgent: false,
      partner: peer,
      title: `${name} from ${peer}'s server was refused`,
      detail: message ?? '',
      href: `/connections?peer=${peer}&status=unfinished`,
    })),
  ];
}
