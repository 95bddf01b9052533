import { spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { request, type RequestOptions } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Browser, chromium } from '@playwright/test';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '@/db/install/package-root';
import { signInAttempts } from '@/db/schema/auth';
import type { TestDatabase } from '@/db/testing/database';
import { createTestDatabase } from '@/db/testing/database';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { setPasswordByLink } from '@/lib/core/auth/users/set-password';
import { sha256 } from '@/lib/core/text/digests';
import { setupJson, writeX5, x5Name } from '../bench/traffic';
import { findOrGetChromium } from '../support/chromium';
import { serveDatabase } from '../support/portal';
import { scratchFolder } from '../support/scratch-folder';
import { makeCertificate } from './servers/certificates';
import { startNginx } from './servers/nginx';
import { freeTcpPort, LOOPBACK, makeFolder } from './servers/process';

const ACCOUNT = { email: 'admin@aurora.example', password: 'a password behind nginx' };

let install: TestDatabase;
let origin: string;
let plainPort: number;
let ca: string;
let browser: Browser;
const toStop: (() => Promise<unknown>)[] = [];

beforeAll(async () => {
  const folder = await makeFolder('nginx');
  install = await createTestDatabase();
  await importSetup(install.ctx(), setupJson(1));
  toStop.push(() => rm(folder, { recursive: true }), install.close);
  const { path } = await inviteUser(install.ctx(), {
    email: ACCOUNT.email,
    name: 'Admin',
    role: 'admin',
    partner: null,
  });
  await setPasswordByLink(install.ctx(), { token: path.split('/')[2], password: ACCOUNT.password });

  const ports = { tls: await freeTcpPort(), portal: await freeTcpPort() };
  origin = `https://localhost:${ports.tls}`;
  const authority = makeCertificate(folder, 'Our authority');
  ca = readFileSync(authority.certificate, 'utf8');
  toStop.push((await serveDatabase(install.url, { ROAMLEDGER_URL: origin }, ['--port', String(ports.portal)])).stop);
  const nginx = await startNginx(folder, ports, makeCertificate(folder, 'localhost', authority));
  plainPort = nginx.plainPort;
  browser = await chromium.launch({ executablePath: findOrGetChromium() });
  toStop.push(nginx.stop, () => browser.close());
});

afterAll(async () => {
  for (const stop of toStop.reverse()) await stop();
});

function ask(path: string, options: RequestOptions, body?: Buffer) {
  return new Promise<{ status?: number; body: Buffer }>((resolve, reject) => {
    request(origin + path, { ...options, ca, family: 4, agent: false }, (response) =>
      buffer(response).then((body) => resolve({ status: response.statusCode, body }), reject),
    )
      .on('error', reject)
      .end(body);
  });
}

async function signIn(password: string) {
  const page = await browser.newPage({ baseURL: origin, ignoreHTTPSErrors: true });
  await page.goto('/tokens', { waitUntil: 'networkidle' });
  await page.getByLabel('E-mail address').fill(ACCOUNT.email);
  await page.getByLabel('Password').fill(password);
  const sent = page.waitForRequest((each) => each.method() === 'POST');
  await page.getByRole('button', { name: 'Sign in', exact: true }).click();
  await (await sent).response();
  return { page, sent: await sent };
}

test('an administrator signs in and makes a token, with which a large bill goes up and comes down whole', async () => {
  const { page, sent } = await signIn(ACCOUNT.password);
  // The next page comes with the form's answer.
  expect(await (await sent.response())!.headerValue('content-type')).toBe('text/x-component');
  await page.waitForURL(`${origin}/tokens`);
  expect(await page.context().cookies()).toContainEqual(
    expect.objectContaining({ name: expect.stringContaining('session-token'), secure: true }),
  );
  await page.getByRole('button', { name: 'New token' }).click();
  await page.getByLabel('What will use it').fill('Script');
  await page.getByRole('button', { name: 'Make token' }).click();
  const token = await page.getByRole('dialog').getByLabel('Token', { exact: true }).innerText();
  const headers = { authorization: `Bearer ${token}` };

  // By itself nginx takes 1 MB, and Next.js 25.
  const [name, path] = [x5Name(1, 1), join(scratchFolder(), 'bill')];
  await writeX5(path, { partner: 1, direction: 'outbound', day: '2026-10-10', sessions: 30_000 }, 1, Infinity);
  const bill = readFileSync(path);
  expect(bill.length).toBeGreaterThan(30e6);
  const uploaded = JSON.parse(
    (await ask(`/api/v1/files?name=${name}`, { method: 'POST', headers }, bill)).body.toString(),
  );
  expect(uploaded).toMatchObject({ status: 'taken' });
  const downloaded = await ask(`/api/v1/files/${uploaded.fileId}`, { headers });
  expect([downloaded.status, hash('sha256', downloaded.body)]).toEqual([200, hash('sha256', bill)]);
});

test("the sign-in limit counts by the client's own address, whatever it claims", async () => {
  const { sent } = await signIn('a wrong password');
  const form = await sent.allHeaders();
  async function tryFrom(localAddress: string, claimed: string) {
    const headers = { ...form, 'accept-encoding': 'identity', 'x-forwarded-for': claimed };
    return (await ask('/sign-in', { method: 'POST', headers, localAddress }, sent.postDataBuffer()!)).body.toString();
  }
  await install.db.insert(signInAttempts).values({ key: sha256('address 127.0.0.2'), attempts: 49, since: new Date() });

  expect(await tryFrom('127.0.0.2', '192.0.2.1')).not.toContain('Too many attempts');
  expect(await tryFrom('127.0.0.2', '192.0.2.2')).toContain('Too many attempts');
  expect(await tryFrom('127.0.0.3', '127.0.0.2')).not.toContain('Too many attempts');
});

test('plain HTTP is sent on to TLS', async () => {
  const response = await fetch(`http://${LOOPBACK}:${plainPort}/files?state=awaited`, { redirect: 'manual' });
  expect([response.status, response.headers.get('location')]).toEqual([301, `https://${LOOPBACK}/files?state=awaited`]);
});

// Containers have no systemd to start it under.
test.runIf(existsSync('/usr/bin/systemd-analyze'))('systemd finds no fault in the unit', () => {
  const path = join(scratchFolder(), 'roamledger.service');
  const unit = readFileSync(packagePath('deploy/roamledger.service'), 'utf8');
  writeFileSync(path, unit.replace('/opt/roamledger/node_modules/.bin/roamledger', process.execPath));
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', path], { encoding: 'utf8' });
  expect([status, stderr.split('\n').filter((line) => line.includes('roamledger'))]).toEqual([0, []]);
});
