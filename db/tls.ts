import { accessSync, constants } from 'node:fs';
import postgres from 'postgres';
import { editQuery, findPrimary, hostsOf } from './hosts';
import { SetupError } from './install/setup-error';

// Two drivers reach the database: ours, and the job queue's. Left alone, they read the same sslmode differently.

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
/** The drivers' own words for libpq's modes. */
const SYNONYMS: Record<string, string> = {
  true: 'verify-full',
  1: 'verify-full',
  false: 'disable',
  0: 'disable',
  'no-verify': 'require',
};
const FILES = ['sslrootcert', 'sslcert', 'sslkey'];

function requireReadable(name: string, path: string): void {
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    throw new SetupError(`Cannot read ${path}, the database's ${name} (${(error as NodeJS.ErrnoException).code}).`);
  }
}

/** The URL with its TLS settings checked and spelt out, those from libpq's environment variables included. */
export const spellOutTls = (url: string): string => editQuery(url, spellOut);

function spellOut(query: URLSearchParams): void {
  for (const name of FILES) {
    const path = query.get(name) || process.env[`PG${name.toUpperCase()}`];
    if (path) query.set(name, path);
  }
  const implied = FILES.some((name) => query.get(name)) ? 'require' : undefined;
  const given = query.get('sslmode') || query.get('ssl') || process.env.PGSSLMODE || process.env.PGSSL || implied;
  if (!given) return;
  let mode = SYNONYMS[given] ?? given;
  if (!MODES.includes(mode)) {
    throw new SetupError(`The database's sslmode must be one of ${MODES.join(', ')}. It is "${given}".`);
  }
  if (query.get('sslrootcert') === 'system') {
    query.delete('sslrootcert');
    mode = 'verify-full';
  }
  // Anyone can get a certificate from a public authority, so then the name must be checked too.
  if (mode === 'verify-ca' && !query.get('sslrootcert')) mode = 'verify-full';
  for (const name of FILES) {
    const path = query.get(name);
    if (path && mode !== 'disable') requireReadable(name, path);
    else query.delete(name);
  }
  query.delete('ssl');
  query.delete('uselibpqcompat');
  query.set('sslmode', mode);
}

async function offersTls(url: string): Promise<boolean> {
  const sql = postgres(url, { max: 1, ssl: 'require', connect_timeout: 10, onnotice: () => {} });
  try {
    await sql`select`;
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'SSL_NOT_SUPPORTED') return false;
    throw error;
  } finally {
    await sql.end({ timeout: 1 });
  }
}

/** The URL for the job queue, whose driver takes one host, must be told to follow libpq, and cannot fall back to no TLS. */
export async function queueUrl(url: string): Promise<string> {
  const spelt = spellOutTls(url);
  const translated = hostsOf(spelt).length > 1 ? await findPrimary(spelt) : new URL(spelt);
  if (!translated) throw new SetupError('None of the hosts in DATABASE_URL takes writes.');
  const query = translated.searchParams;
  const mode = query.get('sslmode');
  if (!mode) return translated.href;
  if (mode === 'allow' || mode === 'prefer') {
    query.set('sslmode', (await offersTls(translated.href)) ? 'require' : 'disable');
  }
  query.set('uselibpqcompat', 'true');
  return translated.href;
}
