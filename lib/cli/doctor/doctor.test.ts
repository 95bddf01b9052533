import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packagePath } from '@/db/install/package-root';
import { createTestDatabase } from '@/db/testing/database';
import { createScratchDatabase } from '@/db/testing/server';
import { queryOnce } from '@/e2e/crashes/trap';
import { startCli } from '@/e2e/support/cli';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import type { Finding } from './finding';
import { startMailServer } from '@/lib/core/notifications/testing/mail-server';
import { checkFolder } from './check-machine';
import { SETTING_NAMES } from './check-settings';
import { examine } from './examine';

const faultsOf = (findings: Finding[]) =>
  findings.filter(({ state }) => state !== 'ok').map(({ state, what }) => `${state}: ${what}`);

async function examineWith(env: Record<string, string>, now = () => new Date()) {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  for (const [name, value] of Object.entries({ DATABASE_URL: t.url, ROAMLEDGER_DATA: scratchFolder(), ...env }))
    vi.stubEnv(name, value);
  const findings = await examine(now);
  expect(findings.filter(({ state, advice }) => state !== 'ok' && !advice)).toEqual([]);
  return faultsOf(findings);
}

test('it knows each setting that the source reads', () => {
  const source = ['app', 'db', 'lib']
    .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => /\.(js|tsx?)$/.test(path) && !/\.test\.|\/testing\//.test(path));
  const read = source.flatMap((path) =>
    [...readFileSync(packagePath(path), 'utf8').matchAll(/ROAMLEDGER_(\w+)/g)].map(([, name]) => name),
  );
  expect([...new Set(read)].sort()).toEqual([...SETTING_NAMES].sort());
});

test('it names mistyped settings, a folder that is missing or full, mail in the clear and a clock that is off', async () => {
  const mailbox = await startMailServer();
  onTestFinished(mailbox.close);
  const env = {
    ...{ ROAMLEDGER_URL: 'http://roaming.example', ROAMLEDGER_JOB: '2', ROAMLEDGER_JOBS: 'many' },
    ...{ ROAMLEDGER_OIDC_CLIENT_ID: 'portal', SMTP_URL: mailbox.url },
  };
  expect(await examineWith(env, () => new Date(Date.now() + 600_000))).toEqual(
    expect.arrayContaining([
      expect.stringContaining('http://roaming.example has no TLS'),
      'warning: ROAMLEDGER_JOB is no setting',
      'warning: ROAMLEDGER_JOBS is "many", and is ignored',
      'failed: Single sign-on is set up in part',
      expect.stringContaining('takes mail without TLS'),
      expect.stringMatching(/^failed: This clock is \d+ seconds ahead/),
      'warning: No worker is running',
      'warning: No backup is on record',
    ]),
  );
  expect(mailbox.mails).toEqual([]);
  expect(await checkFolder('The folder', join(scratchFolder(), 'gone'), 'TMPDIR')).toMatchObject({ state: 'failed' });
  expect(await checkFolder('The folder', scratchFolder(), 'TMPDIR', 1e18)).toMatchObject({ state: 'warning' });
});

test('settings that are right draw no remark', async () => {
  const faults = await examineWith({ ROAMLEDGER_URL: 'https://roaming.example' });
  expect(faults.filter((fault) => /ROAMLEDGER|clock|secret|migration/.test(fault))).toEqual([]);
});

test('the command fails on a database that could lose commits, and migrates nothing', async () => {
  const { url, drop } = await createScratchDatabase('blank');
  onTestFinished(drop);
  await queryOnce(url, `alter database ${new URL(url).pathname.slice(1)} set synchronous_commit = off`);
  const { status, stdout } = await startCli(['doctor'], { DATABASE_URL: url }).finished;

  expect(status).toBe(1);
  expect(stdout).toMatch(/FAILED +database +synchronous_commit is off.*\n +Switch it on/);
  expect(stdout).toMatch(/It lacks \d+ migrations/);
  expect(await queryOnce(url, `select from pg_tables where schemaname = 'public'`)).toEqual([]);
});
