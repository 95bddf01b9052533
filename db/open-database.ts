import postgres from 'postgres';
import { startEmbedded, type EmbeddedServer } from './embedded';
import { eachHost, hostsOf, isDatabaseUrl, isPrimary, seekingPrimary } from './hosts';
import { SetupError } from './install/setup-error';
import { migrate } from './migrate';
import { spellOutTls } from './tls';

const OLDEST_VERSION = 15;
const UNTRUSTED = 'no trusted authority signed its certificate. Name the right one with sslrootcert';
const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'no host has that name',
  CONNECT_TIMEOUT: 'it did not answer in 10 seconds',
  SSL_NOT_SUPPORTED: 'it offers no TLS, which sslmode asks for',
  ERR_TLS_CERT_ALTNAME_INVALID: 'its certificate is made out to another name',
  CERT_HAS_EXPIRED: 'its certificate has expired',
  DEPTH_ZERO_SELF_SIGNED_CERT: UNTRUSTED,
  SELF_SIGNED_CERT_IN_CHAIN: UNTRUSTED,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNTRUSTED,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNTRUSTED,
};

export function describeConnectionFault(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? (message || code);
}

async function requireUsable(url: string): Promise<void> {
  const place = `${hostsOf(url).join()}${eachHost(url)[0].pathname}`;
  const sql = postgres(url, { max: 1, connect_timeout: 10, onnotice: () => {} });
  try {
    const [{ version, encoding }] = await sql`
      select current_setting('server_version_num')::int / 10000 as version, getdatabaseencoding() as encoding`;
    if (version < OLDEST_VERSION)
      throw new Error(`it is Postgres ${version}, and ${OLDEST_VERSION} or later is needed`);
    if (encoding !== 'UTF8') throw new Error(`its encoding is ${encoding}, and UTF8 is needed`);
  } catch (error) {
    const isStandbyOnly =
      hostsOf(url).length > 1 &&
      (await Promise.allSettled(eachHost(url).map(isPrimary))).some(
        (each) => each.status === 'fulfilled' && !each.value,
      );
    const cause = isStandbyOnly
      ? 'only a standby answers. Start the primary, or promote the standby'
      : describeConnectionFault(error);
    throw new SetupError(`Cannot use the database at ${place}: ${cause}.`);
  } finally {
    await sql.end({ timeout: 1 });
  }
}

/** The Postgres at `url`, or without one the embedded server in `folder`, as it stands. */
export async function reachDatabase(url: string | undefined, folder: string): Promise<EmbeddedServer> {
  if (!url) return startEmbedded(folder);
  if (!isDatabaseUrl(url)) {
    throw new SetupError('DATABASE_URL must look like postgres://user:password@host:5432/database.');
  }
  const spelt = seekingPrimary(spellOutTls(url));
  await requireUsable(spelt);
  return { url: spelt, revive: async () => {}, release: async () => {} };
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
