import type { Db } from '@/db/client';
import { dataFolder } from '@/db/embedded';
import { findSecretFault, loadSecret } from '@/lib/cli/install-secret';
import { findingsOf, type Finding } from './finding';

const { ok, warning, failed } = findingsOf('settings');

const NUMBERS = ['JOBS', 'STALL_SECONDS', 'PARTNER_TABLE_MB', 'PARTNER_UPLOADS_PER_HOUR'];
const OIDC = ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'];

/** Each follows ROAMLEDGER_. A test compares them with those that the source reads. */
export const SETTING_NAMES = [
  ...NUMBERS,
  ...OIDC,
  'OIDC_NAME',
  'OIDC_TRUST_EMAIL',
  'BACKUP_PASSPHRASE',
  'DATA',
  'DEMO',
  'ROOT',
  'SECRET',
  'URL',
];

const valueOf = (name: string): string | undefined => process.env[`ROAMLEDGER_${name}`] || undefined;

function checkAddress(): Finding {
  const given = valueOf('URL');
  const url = URL.parse(given ?? '');
  if (!given)
    return warning('ROAMLEDGER_URL is not set', 'Set it to the address that users see. Links in e-mail need it.');
  if (!url || !/^https?:$/.test(url.protocol))
    return failed(`ROAMLEDGER_URL is "${given}"`, 'Write it like https://roaming.example.com.');
  if (url.protocol === 'http:' && !['localhost', '127.0.0.1', '[::1]'].includes(url.hostname))
    return warning(
      `${url.origin} has no TLS, so passwords travel in the clear`,
      'Put nginx in front, with deploy/nginx.conf.',
    );
  return ok(`Users reach it at ${url.origin}`);
}

export function checkSettings(): Finding[] {
  const given = Object.keys(process.env).flatMap((name) => /^ROAMLEDGER_(.*)/.exec(name)?.[1] ?? []);
  const lacking = OIDC.filter((name) => !valueOf(name));
  return [
    checkAddress(),
    ...given
      .filter((name) => !SETTING_NAMES.includes(name))
      .map((name) => warning(`ROAMLEDGER_${name} is no setting`, 'Check its spelling in docs/deployment.md.')),
    ...NUMBERS.filter((name) => valueOf(name) && !(Number(valueOf(name)) > 0)).map((name) =>
      warning(`ROAMLEDGER_${name} is "${valueOf(name)}", and is ignored`, 'Give a number above zero.'),
    ),
    ...(lacking.length % OIDC.length > 0
      ? [failed('Single sign-on is set up in part', `Set ROAMLEDGER_${lacking.join(' and ROAMLEDGER_')} too.`)]
      : []),
  ];
}

export async function checkSecret(db: Db): Promise<Finding> {
  loadSecret(dataFolder());
  const fault = await findSecretFault(db, dataFolder());
  return fault ? failed('The portal would not start with this secret', fault) : ok('The secret suits the database');
}
