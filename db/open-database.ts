import postgres from 'postgres';
import { startEmbedded, type EmbeddedServer } from './embedded';
import { migrate } from './migrate';
import { SetupError } from './setup-error';

const OLDEST_VERSION = 15;

async function requireUsable(url: string): Promise<void> {
  if (!/^postgres(ql)?:\/\//.test(url) || !URL.canParse(url)) {
    throw new SetupError('DATABASE_URL must look like postgres://user:password@host:5432/database.');
  }
  const { host, pathname } = new URL(url);
  const place = `${host}${pathname}`;
  const sql = postgres(url, { max: 1, connect_timeout: 10, onnotice: () => {} });
  try {
    const [{ version, encoding }] = await sql`
      select current_setting('server_version_num')::int / 10000 as version, getdatabaseencoding() as encoding`;
    if (version < OLDEST_VERSION)
      throw new Error(`it is Postgres ${version}, and ${OLDEST_VERSION} or later is needed`);
    if (encoding !== 'UTF8') throw new Error(`its encoding is ${encoding}, and UTF8 is needed`);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const causes: Record<string, string> = {
      ECONNREFUSED: 'nothing is listening there',
      ENOTFOUND: 'no host has that name',
      CONNECT_TIMEOUT: 'it did not answer in 10 seconds',
    };
    throw new SetupError(`Cannot use the database at ${place}: ${causes[code ?? ''] ?? (message || code)}.`);
  } finally {
    await sql.end({ timeout: 1 });
  }
}

/** The Postgres at `url`, or without one the embedded server in `folder`, as it stands. */
export async function reachDatabase(url: string | undefined, folder: string): Promise<EmbeddedServer> {
  if (!url) return startEmbedded(folder);
  await requireUsable(url);
  return { url, revive: async () => {}, release: async () => {} };
}

/** The same, migrated. */
export async function openDatabase(url: string | undefined, folder: string): Promise<EmbeddedServer> {
  const server = await reachDatabase(url, folder);
  try {
    await migrate(server.url);
    return server;
  } catch (error) {
    await server.release();
    throw error;
  }
}
