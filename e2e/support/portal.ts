import { once } from 'node:events';
import postgres from 'postgres';
import { connect } from '@/db/client';
import { createScratchDatabase, type Seed } from '@/db/testing/server';
import { systemActor } from '@/lib/core/auth/actor';
import { forkVerb } from '@/lib/cli/serve/children';
import { runCli, startCli, type Environment } from './cli';

export interface Portal {
  url: string;
  databaseUrl: string;
  /** The one-time link, while there is no administrator. */
  setupLink: string | null;
  /** Runs `roamledger ...` on the portal's database. */
  cli: (...args: string[]) => Promise<string>;
  stop: () => Promise<void>;
}

const SECRET = 'a secret that only the tests use';

const DEMO: Seed = {
  name: 'demo',
  async fill(url) {
    const [status] = await once(forkVerb(['run-demo-seed'], { DATABASE_URL: url, ROAMLEDGER_SECRET: SECRET }), 'exit');
    if (status !== 0) throw new Error('The demo data could not be made.');
    // Else each portal's worker would begin with some hundreds of these jobs.
    const { tasks } = await import('@/lib/workflows/transport/tasks');
    const { runPendingJobs } = await import('@/lib/cli/run-pending-jobs');
    const { db, close } = connect(url);
    const ctx = { db, actor: systemActor('Test'), now: () => new Date() };
    await runPendingJobs(ctx, url, { 'file-sent': tasks['file-sent'] }).finally(close);
  },
};

/** `roamledger serve` on this database. With E2E_DEV set it compiles pages on demand instead of using the build. */
export async function serveDatabase(databaseUrl: string, env: Environment = {}, args: string[] = []): Promise<Portal> {
  const dev = process.env.E2E_DEV;
  const common = { DATABASE_URL: databaseUrl, ROAMLEDGER_SECRET: SECRET, ...env };
  const server = startCli(['serve', '--port', '0', ...(dev ? ['--dev'] : []), ...args], {
    ...common,
    // Three portals share two cores, and a larger young heap spares them most collections.
    NODE_OPTIONS: '--max-semi-space-size=32',
    ...(dev && { NEXT_DIST_DIR: `.build/next-${dev}` }),
  });
  server.process.stderr?.pipe(process.stderr, { end: false });
  const [, url, setupLink] = await server.printed(/is running at (\S+)\n(?:Set it up.*: (\S+)\n)?/);
  return {
    url,
    databaseUrl,
    setupLink: setupLink ?? null,
    cli: (...args) => runCli(args, common),
    stop: async () => void (await server.stop()),
  };
}

/** A portal and a worker on a database of their own, which goes when they stop. */
export async function startPortal(data: 'empty' | 'demo', env: Environment = {}): Promise<Portal> {
  const database = await createScratchDatabase(data === 'demo' ? DEMO : 'migrated');
  const portal = await serveDatabase(database.url, { ROAMLEDGER_DEMO: data === 'demo' ? '1' : undefined, ...env });
  return { ...portal, stop: () => portal.stop().then(database.drop) };
}

/** A portal that is already running, such as `npm run dev`. It is left running. */
export function joinPortal(url: string, databaseUrl: string): Portal {
  const cli = (...args: string[]): Promise<string> => runCli(args, { DATABASE_URL: databaseUrl });
  return { url, databaseUrl, setupLink: null, cli, stop: async () => {} };
}

/** For finding the id of something to visit. */
export async function queryPortal<Row extends object>(portal: Portal, text: string): Promise<Row[]> {
  const sql = postgres(portal.databaseUrl, { max: 1 });
  try {
    return [...(await sql.unsafe<Row[]>(text))];
  } finally {
    await sql.end();
  }
}
