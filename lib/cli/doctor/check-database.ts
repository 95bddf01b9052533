import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { eachHost, isPrimary } from '@/db/hosts';
import { readMigrations, requireKnown } from '@/db/migrate';
import { describeConnectionFault } from '@/db/open-database';
import { counted } from '@/lib/core/text/wording';
import { findingsOf, type Finding } from './finding';

const { ok, warning, failed } = findingsOf('database');

/** Those of a portal, a worker and a command. */
const CONNECTIONS_NEEDED = 50;

/** Gives whether the tables are those of this release too. */
export async function checkSchema(db: Db): Promise<{ finding: Finding; isCurrent: boolean }> {
  const [{ found }] = await db.execute(sql`select to_regclass('public.schema_migrations') is not null as found`);
  const applied = found
    ? await db.execute<{ name: string; sha256: string }>(sql`select name, sha256 from schema_migrations`)
    : [];
  const known = readMigrations();
  try {
    requireKnown(applied, known, 'The database');
  } catch (error) {
    return { isCurrent: false, finding: failed('This program does not suit the database', (error as Error).message) };
  }
  const pending = known.length - applied.length;
  if (pending === 0) return { isCurrent: true, finding: ok('Its tables are those of this release') };
  return {
    isCurrent: false,
    finding: warning(
      `It lacks ${counted(pending, 'migration')}`,
      'Back up, and run `roamledger serve`. Then run this again.',
    ),
  };
}

export async function checkServer(db: Db): Promise<Finding[]> {
  const rows = await db.execute<{ name: string; setting: string }>(sql`select name, setting from pg_settings`);
  const settings = Object.fromEntries(rows.map(({ name, setting }) => [name, setting]));
  const findings = [ok(`Postgres ${settings.server_version} answers`)];
  for (const name of ['fsync', 'full_page_writes', 'synchronous_commit'].filter((each) => settings[each] === 'off'))
    findings.push(
      failed(`${name} is off, so a power cut can lose what was committed`, 'Switch it on in postgresql.conf.'),
    );
  if (settings.autovacuum === 'off')
    findings.push(warning('autovacuum is off, so pages will slow down', 'Switch it on in postgresql.conf.'));
  if (Number(settings.max_connections) < CONNECTIONS_NEEDED)
    findings.push(
      warning(`max_connections is ${settings.max_connections}`, `Raise it to ${CONNECTIONS_NEEDED} or more.`),
    );
  if (settings.transaction_read_only === 'on')
    findings.push(failed('It takes no writes', 'Name the primary in DATABASE_URL too, or promote this standby.'));
  return findings;
}

export async function checkStandbys(db: Db, url: string): Promise<Finding[]> {
  const hosts = eachHost(url);
  if (hosts.length === 1) return [];
  const roles = await Promise.allSettled(hosts.map(isPrimary));
  const findings = roles.map((role, place) =>
    role.status === 'fulfilled'
      ? ok(`${hosts[place].host} is ${role.value ? 'the primary' : 'a standby'}`)
      : warning(
          `${hosts[place].host} cannot take over: ${describeConnectionFault(role.reason)}`,
          'Make it a standby of the primary again.',
        ),
  );
  if (roles.filter((role) => role.status === 'fulfilled' && role.value).length > 1)
    findings.push(
      failed('Two hosts take writes, so the books can split', 'Stop the old primary at once, and make it a standby.'),
    );

  const [{ waits }] = await db.execute(sql`select current_setting('synchronous_standby_names') <> ''
    and current_setting('synchronous_commit') not in ('local', 'off') as waits`);
  if (!waits)
    findings.push(
      warning(
        'Commits do not wait for a standby, so a failover can lose the latest',
        'Set synchronous_standby_names on the primary.',
      ),
    );
  return findings;
}
