import { readFileSync } from 'node:fs';
import { connect } from '@/db/client';
import { packagePath } from '@/db/package-root';
import startTestServer, { createScratchDatabase } from '@/db/testing/server';
import { systemActor, type Context } from '@/lib/auth/actor';
import { writeBackup } from '@/lib/backup/write-backup';
import { closeMonth } from '@/lib/invoices/close-month';
import { importStatement } from '@/lib/payments/import-statement';
import { PERIOD } from './month';
import { issueInvoice, workMonth } from './work-month';

// Keeps this release's database, which the tests of every later release migrate and verify.

const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
const path = packagePath('e2e/fixtures/releases', `${version}.backup`);
const stopServer = await startTestServer();
const { url, drop } = await createScratchDatabase();
const { db, close } = connect(url);
try {
  const ctx: Context = { db, actor: systemActor('Command line'), now: () => new Date('2026-11-03T10:00:00Z') };
  await workMonth(ctx, url);
  await closeMonth(ctx, { period: PERIOD });
  const entry = { date: '2026-11-03', amount: '20.00', currency: 'EUR', reference: await issueInvoice(ctx, 'DEUNOR') };
  await importStatement(ctx, { kind: 'csv', account: '000123456789', entries: [entry], warnings: [] }, 'bank.csv');
  await writeBackup(ctx, path);
  console.log(`Wrote ${path}`);
} finally {
  await close();
  await drop();
  await stopServer();
}
