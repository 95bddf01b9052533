import postgres from 'postgres';

// DATABASE_URL can name a primary and its standbys, as libpq's can: postgres://user@one:5432,other:5432/books.

const HOSTS = /^(postgres(?:ql)?:\/\/(?:[^/?#]*@)?)([^/?#]*)/;

/** Seconds. A machine that has vanished refuses no connection, so only time tells. */
const CONNECT_TIMEOUT = '3';

export const hostsOf = (url: string): string[] => HOSTS.exec(url)?.[2].split(',') ?? [];

const withHosts = (url: string, hosts: string[]): string =>
  url.replace(HOSTS, (_, start: string) => start + hosts.join());

/** For each host, an address of it alone, which connects whatever its role. */
export function eachHost(url: string): URL[] {
  const hosts = hostsOf(url);
  return hosts.map((host) => {
    const single = new URL(withHosts(url, [host]));
    if (hosts.length > 1) single.searchParams.delete('target_session_attrs');
    return single;
  });
}

export const isDatabaseUrl = (url: string): boolean =>
  HOSTS.test(url) && hostsOf(url).every((host) => URL.canParse(withHosts(url, [host])));

/** The standard's parser takes one host only. */
export function editQuery(url: string, edit: (query: URLSearchParams) => void): string {
  const hosts = hostsOf(url);
  const first = new URL(withHosts(url, hosts.slice(0, 1)));
  edit(first.searchParams);
  return withHosts(first.href, hosts);
}

/** With several hosts, every new connection then goes to the one that takes writes. */
export function seekingPrimary(url: string): string {
  if (hostsOf(url).length === 1) return url;
  return editQuery(url, (query) => {
    // Unlike libpq, the driver takes a standby for `read-write`.
    query.set('target_session_attrs', 'primary');
    if (!query.has('connect_timeout')) query.set('connect_timeout', CONNECT_TIMEOUT);
  });
}

export async function isPrimary(host: URL): Promise<boolean> {
  const sql = postgres(host.href, { max: 1, onnotice: () => {} });
  try {
    return !(await sql`select pg_is_in_recovery() as standby`)[0].standby;
  } finally {
    await sql.end({ timeout: 0 });
  }
}

/** The first host to say that it takes writes. */
export function findPrimary(url: string): Promise<URL | undefined> {
  const answers = eachHost(url).map(async (host) =>
    (await isPrimary(host)) ? host : Promise.reject(new Error('A standby')),
  );
  return Promise.any(answers).catch(() => undefined);
}
