import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '@/db/client';
import { readMigrations } from '@/db/migrate';
import { packagePath } from '@/db/install/package-root';
import startTestServer, { createScratchDatabase } from '@/db/testing/server';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { writeBackup } from '@/lib/operations/backup/write-backup';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { seedDesks, seedMonths } from '@/lib/demo/seed-demo';
import { addCredentials } from './credentials';
import { countRows, readFigures } from './read-figures';
import { closeTwice, connectOtherSystems, useOtherFeatures } from './use-features';

// Keeps this release's demo, with what this release says of it. The tests of every later release open it.

process.env.ROAMLEDGER_SECRET = 'a secret that only the tests use';
const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
const path = packagePath('e2e/fixtures/releases', `${version}-demo`);
const folder = mkdtempSync(join(tmpdir(), 'roamledger-fixture-'));
const stopServer = await startTestServer();
const { url, drop } = await createScratchDatabase();
const { db, close } = connect(url);
try {
  const madeAt = new Date();
  const ctx: Context = { db, actor: systemActor('Command line'), now: () => madeAt };
  await seedMonths(ctx);
  await closeTwice(ctx);
  await seedDesks(ctx);
  await useOtherFeatures(ctx);
  const credentials = await addCredentials(ctx);
  await connectOtherSystems(ctx, folder, credentials.password);
  await runPendingJobs(ctx, url);
  const kept = {
    madeAt,
    migrations: Object.fromEntries(readMigrations().map(({ name, sha256 }) => [name, sha256])),
    credentials,
    rows: await countRows(ctx),
    figures: await readFigures(ctx),
  };
  // A released fixture is never written again.
  writeFileSync(`${path}.json`, `${JSON.stringify(kept, null, 2)}\n`, { flag: 'wx' });
  await writeBackup(ctx, `${path}.backup`);
  console.log(`Wrote ${path}.backup and .json. Add their sha256sum lines to e2e/releases/fixtures.sha256.`);
} finally {
  await close();
  await drop();
  await stopServer();
  rmSync(folder, { recursive: true });
}
