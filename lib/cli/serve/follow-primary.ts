import { setTimeout as sleep } from 'node:timers/promises';
import { findPrimary, hostsOf, isPrimary } from '@/db/hosts';
import { log } from '@/lib/core/jobs/log';

const LOOK_EVERY_MILLISECONDS = 2000;

/**
 * Calls back when another host has become the primary. A query to a machine that has vanished would wait a quarter of
 * an hour for TCP to give up, so processes that may hold such connections must start afresh.
 */
export async function followPrimary(url: string, stopping: AbortSignal, onMove: () => void): Promise<void> {
  if (hostsOf(url).length === 1) return;
  let known: URL | undefined;
  while (!stopping.aborted) {
    if (!known || !(await isPrimary(known).catch(() => false))) {
      const found = await findPrimary(url);
      if (found && known && found.host !== known.host) {
        log.warn({ from: known.host, to: found.host }, 'The database has a new primary');
        onMove();
      }
      known = found ?? known;
    }
    await sleep(LOOK_EVERY_MILLISECONDS, undefined, { signal: stopping }).catch(() => {});
  }
}
