import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@/db/client';
import { dataFolder, type EmbeddedServer } from '@/db/embedded';
import { openDatabase } from '@/db/open-database';
import { SetupError } from '@/db/install/setup-error';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { hastenRequests } from '@/lib/core/requests/requests';
import { loadSecret } from './install-secret';
import { runPendingJobs } from './run-pending-jobs';

/** For commands that would report success on a database they had just made in the wrong place. */
export function requireDatabase(): void {
  if (process.env.DATABASE_URL || existsSync(join(dataFolder(), 'postgres'))) return;
  throw new SetupError(`There is no database in ${dataFolder()}. Set ROAMLEDGER_DATA or DATABASE_URL.`);
}

/** Runs the work and then lets the server go, also when the command is interrupted. */
export async function holding<Result>(server: EmbeddedServer, work: () => Promise<Result>): Promise<Result> {
  const interrupt = (signal: NodeJS.Signals): void => {
    void server.release().finally(() => process.exit(signal === 'SIGINT' ? 130 : 143));
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    return await work();
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    await server.release();
  }
}

/** Opens the database for one command. The jobs that the work queued are done before it returns. */
export async function withContext<Result>(work: (ctx: Context) => Promise<Result>): Promise<Result> {
  loadSecret(dataFolder());
  const server = await openDatabase(process.env.DATABASE_URL, dataFolder());
  return holding(server, async () => {
    const { db, close } = connect(server.url);
    const ctx: Context = { db, actor: systemActor('Command line'), now: () => new Date() };
    try {
      // An interrupted command may have left some.
      await hastenRequests(db);
      await runPendingJobs(ctx, server.url);
      const result = await work(ctx);
      await runPendingJobs(ctx, server.url);
      return result;
    } finally {
      await close();
    }
  });
}
