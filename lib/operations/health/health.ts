import type { Db } from '@/db/client';
import { loadStatus } from './status';

export interface Health {
  /** Degraded: the portal works, but something that should run beside it does not. */
  status: 'ok' | 'degraded' | 'down';
  checks: Record<string, 'ok' | 'failing' | 'off'>;
}

/** Open to anyone, so it names no host, partner or error. */
export async function checkHealth(db: Db, now: Date): Promise<Health> {
  const status = await loadStatus(db, now).catch(() => undefined);
  if (!status) return { status: 'down', checks: { database: 'failing' } };
  const word = (state: { ok: boolean } | null): 'ok' | 'failing' | 'off' =>
    state ? (state.ok ? 'ok' : 'failing') : 'off';
  const checks = {
    database: 'ok' as const,
    worker: word({ ok: status.workers > 0 }),
    listener: word(status.listener),
    folder: word(status.folder),
  };
  return { status: Object.values(checks).includes('failing') ? 'degraded' : 'ok', checks };
}
