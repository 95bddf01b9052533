import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '@/db/client';
import { readMigrations } from '@/db/migrate';
import { packagePath } from '@/db/install/package-root';
import { connections } from '@/db/schema/operations';
import { webhooks } from '@/db/schema/other-systems';
import { createScratchDatabase } from '@/db/testing/server';
import { expectedResults, PERIOD } from '@/e2e/support/month';
import { issueInvoice } from '@/e2e/support/work-month';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { totpFor } from '@/lib/core/auth/sign-in/second-factor';
import { signInWithPassword } from '@/lib/core/auth/sign-in/sign-in-with-password';
import { restoreBackup } from '@/lib/operations/backup/restore-backup';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { decryptSecret } from '@/lib/core/io/secrets';
import { findTokenOwner } from '@/lib/api/api-tokens';
import { loadBackupSchedule } from '@/lib/operations/backup/schedule';
import { loadRadiusClients } from '@/lib/workflows/listener/clients';
import { positions } from '@/lib/settlement/books/positions';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { countRows, readFigures } from './read-figures';

const fixture = (name = '') => packagePath('e2e/fixtures/releases', name);
const DEMOS = readdirSync(fixture()).filter((name) => name.endsWith('.json'));

async function restore(name: string, now: string) {
  const { url, drop } = await createScratchDatabase('blank');
  const { db, close } = connect(url);
  onTestFinished(() => close().then(drop));
  const ctx = { db, actor: systemActor('Test'), now: () => new Date(now) };
  await restoreBackup(ctx, url, fixture(name));
  return { ctx, url };
}

const problemsOf = async (ctx: Context) => (await verifyBooks(ctx)).checks.flatMap(({ problems }) => problems);

test('no released fixture has changed or gone', () => {
  const sums = readdirSync(fixture()).map((name) => `${hash('sha256', readFileSync(fixture(name)))}  ${name}`);
  const released = readFileSync(packagePath('e2e/releases/fixtures.sha256'), 'utf8').trim().split('\n');
  expect(sums.sort()).toEqual(released.sort());
});

test('the worked month of 1.0.0 migrates, verifies and takes new work', async () => {
  const { ctx } = await restore('1.0.0.backup', '2026-11-03T10:00:00Z');
  expect(await problemsOf(ctx)).toEqual([]);
  expect(await positions(ctx, { period: PERIOD })).toMatchObject(expectedResults().round2.netting);
  expect(await issueInvoice(ctx, 'JPNHIK')).toBe('INV-2026-00002');
});

describe.for(DEMOS)('%s', (name) => {
  const { madeAt, migrations, credentials, rows, figures } = JSON.parse(readFileSync(fixture(name), 'utf8'));
  const open = () => restore(name.replace(/json$/, 'backup'), madeAt);

  test('its migrations are unchanged, and every later one comes after them', () => {
    const released = Object.entries(migrations);
    const ours = readMigrations().map(({ name, sha256 }) => [name, sha256]);
    expect(ours.slice(0, released.length)).toEqual(released);
  });

  test('it opens whole, with the same netting, invoices and disputes, and work goes on', async () => {
    const { ctx, url } = await open();
    expect(await countRows(ctx)).toMatchObject({
      ...rows,
      audit_log: rows.audit_log + 1,
      schema_migrations: readMigrations().length,
      stale_marks: expect.any(Number),
    });
    // A migration may leave work for a job.
    await runPendingJobs(ctx, url);
    expect(await readFigures(ctx)).toMatchObject(figures);
    expect(await problemsOf(ctx)).toEqual([]);

    expect((await releaseAllAnswers(ctx)).files).not.toEqual([]);
    await runPendingJobs(ctx, url);
    expect(await problemsOf(ctx)).toEqual([]);
  });

  test('its passwords, second factors, tokens and secrets still work', async () => {
    const { ctx } = await open();
    const { email, password, totpSecret, apiToken } = credentials;
    const later = { ...ctx, now: () => new Date(Date.parse(madeAt) + 3_600_000) };
    await expect(signInWithPassword(later, { email, password })).rejects.toHaveProperty('fields.code');
    const code = totpFor(email, totpSecret).generate({ timestamp: later.now().getTime() });
    expect(await signInWithPassword(later, { email, password, code })).toBeTypeOf('string');
    expect(await findTokenOwner(ctx.db, apiToken, 'api', later.now())).toMatchObject({
      owner: { role: 'manager' },
      readOnly: false,
    });
    expect(await loadRadiusClients(ctx.db)).toMatchObject([{ secret: password }]);
    const stored = await ctx.db.select().from(connections);
    expect(stored.map((connection) => decryptSecret(connection.password!))).toEqual([password, password]);
    if (!rows.webhooks) return;
    expect(decryptSecret((await ctx.db.select().from(webhooks))[0].secret)).toMatch(/^whsec_/);
    expect(decryptSecret((await loadBackupSchedule(ctx.db)).passphrase!)).toBe(password);
  });
});
