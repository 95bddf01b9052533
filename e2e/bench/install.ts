import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '@/db/client';
import { startEmbedded } from '@/db/embedded';
import { migrate } from '@/db/migrate';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';
import { setupJson } from './traffic';

export const BENCH_SECRET = 'a secret that only the benchmark uses';

export interface Install {
  ctx: Context;
  env: Record<string, string>;
  folder: string;
  out: string;
  /** The four days before today. */
  days: Day[];
}

/** A new install with one partner, on an embedded Postgres with the settings of a real one. */
export function withInstall<Result>(work: (install: Install) => Promise<Result>, format?: 'tap'): Promise<Result> {
  return withEmptyInstall(async (install) => {
    await importSetup(install.ctx, setupJson(1, format));
    await refreshBooks(install.ctx);
    return work(install);
  });
}

export async function withEmptyInstall<Result>(work: (install: Install) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'roamledger-bench-'));
  await chmod(folder, 0o755);
  const server = await startEmbedded(join(folder, 'data'));
  const { db, close } = connect(server.url);
  try {
    await migrate(server.url);
    const ctx = { db, actor: systemActor('Benchmark'), now: () => new Date() };

    const env = { DATABASE_URL: server.url, ROAMLEDGER_SECRET: BENCH_SECRET };
    const days = [4, 3, 2, 1].map((back) => addDays(dayOf(new Date()), -back));
    return await work({ ctx, env, folder, out: join(folder, 'out'), days });
  } finally {
    await close();
    await server.release();
    await rm(folder, { recursive: true, force: true });
  }
}
