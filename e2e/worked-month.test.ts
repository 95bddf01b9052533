import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findServer } from '@/db/embedded/cluster';
import { packagePath } from '@/db/install/package-root';
import { createScratchDatabase } from '@/db/testing/server';
import { checkMonth } from './support/check-month';
import { runCli } from './support/cli';
import { scratchFolder } from './support/scratch-folder';

const hasXmllint = !spawnSync('xmllint', ['--version']).error;

test('the worked month holds on an embedded database, far from GMT', { timeout: 300_000 }, async () => {
  const folder = scratchFolder();
  const env = { ROAMLEDGER_DATA: join(folder, 'data'), TZ: 'Pacific/Auckland' };
  await checkMonth({ cli: (...args) => runCli(args, env), folder });
  expect(findServer(env.ROAMLEDGER_DATA)).toBeNull();

  if (!hasXmllint && !process.env.CI) return;
  const written = ['out1', 'out2', 'out3'].flatMap((out) =>
    readdirSync(join(folder, out)).map((name) => join(folder, out, name)),
  );
  const schema = packagePath('public/schemas/clearing.xsd');
  const lint = spawnSync('xmllint', ['--noout', '--schema', schema, ...written], { encoding: 'utf8' });
  expect(lint.status, lint.stderr).toBe(0);
});

test('it holds on DATABASE_URL when the accounting comes last and everything twice', { timeout: 300_000 }, async () => {
  const { url, drop } = await createScratchDatabase('blank');
  onTestFinished(drop);
  await checkMonth({
    cli: (...args) => runCli(args, { DATABASE_URL: url }),
    folder: scratchFolder(),
    lateAccounting: true,
  });
});
