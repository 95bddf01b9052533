import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import type { Context } from '@/lib/core/auth/actor';
import type { Service } from '@/lib/core/jobs/service';
import { loadRadiusClients } from './clients';
import { addTally } from './counters';
import { startListener, type Listener } from './listener';
import { loadListenerSettings } from './settings';

const BIND_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'is in use by another program or worker; this one stands by',
  EADDRNOTAVAIL: 'is not an address of this server',
  EACCES: 'needs more privileges than this process has',
};

/** Keeps a listener running as the settings say, so that a change needs no restart. */
export function createListenerService(ctx: Context): Service {
  let running: { listener: Listener; address: string } | undefined;

  async function stop(): Promise<void> {
    const listener = running?.listener;
    running = undefined;
    if (!listener) return;
    await listener.stop();
    await addTally(ctx, listener.takeTally());
  }

  return {
    stop,
    async step() {
      const { enabled, host, port } = await loadListenerSettings(ctx.db);
      const address = `${host} port ${port}`;
      if (!enabled || running?.address !== address) await stop();
      if (!enabled) return undefined;
      const clients = await loadRadiusClients(ctx.db);
      try {
        running ??= { listener: await startListener(ctx, { host, port, clients }), address };
        running.listener.setClients(clients);
        if (await findSelf(ctx.db)) running.listener.setDirectory(await loadDirectory(ctx.db));
        await addTally(ctx, running.listener.takeTally());
        await running.listener.followAddresses();
      } catch (error) {
        const problem = BIND_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''];
        if (!problem) throw error;
        return { ok: false, detail: `${address} ${problem}.` };
      }
      return { ok: true, detail: `Listening on ${address}.` };
    },
  };
}
