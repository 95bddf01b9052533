import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import ssh2 from 'ssh2';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { auditLog } from '@/db/schema/core';
import { connections } from '@/db/schema/operations';
import type { TestDatabase } from '@/db/testing/database';
import { createInstall } from '@/e2e/support/installs';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { backOffMs } from './exchange-files';
import { connectionList } from './list-connections';
import { recipientsAt } from './routes';
import { pinHostKey, saveConnection } from './save-connection';
import { testConnection } from './test-connection';

const PASSWORD = 'correct horse';
const INPUT = {
  peer: 'JPNHIK',
  protocol: 'sftp',
  host: '127.0.0.1',
  port: 22,
  username: 'aurora',
  pushFolder: 'in',
  pullFolder: 'out',
};
let t: TestDatabase;
beforeEach(async () => void (t = await createInstall()));
afterEach(() => t.close());

test('a secret is stored encrypted, never shown, and not carried over to another server', async () => {
  await expect(saveConnection(t.ctx('manager'), { ...INPUT, password: PASSWORD })).rejects.toThrow('role');
  await saveConnection(t.ctx(), { ...INPUT, password: PASSWORD });
  const [stored] = await t.db.select().from(connections);
  const shown = JSON.stringify([await connectionList(t.ctx('manager')).rows(), await t.db.select().from(auditLog)]);
  expect(shown + JSON.stringify(stored)).not.toContain(PASSWORD);
  expect(shown).not.toContain(stored.password);

  await saveConnection(t.ctx(), { ...INPUT, pollMinutes: 5 });
  expect(await t.db.select().from(connections)).toMatchObject([{ password: stored.password, pollMinutes: 5 }]);
  await expect(saveConnection(t.ctx(), { ...INPUT, protocol: 'ftp' })).rejects.toThrow(
    'give the password or key again',
  );
});

test.each([
  [{ peer: 'USAAUR' }, 'neither a partner'],
  [{ host: 'sftp://files.example' }, 'without sftp://'],
  [{ pullFolder: 'out\r\nmore' }, 'one line'],
  [{ privateKey: 'not a key' }, 'cannot be read'],
  [{ privateKey: generateKeyPairSync('x25519').privateKey.export({ type: 'pkcs8', format: 'pem' }) }, 'kind of key'],
  [{ passphrase: 'of no key' }, 'Paste the key'],
  [{ hostKey: 'MD5:00' }, 'ssh-keygen'],
])('wrong input %# is refused', async (change, cause) => {
  await expect(saveConnection(t.ctx(), { ...INPUT, password: PASSWORD, ...change })).rejects.toThrow(cause);
});

test("a partner's own connection comes before its exchange's, and retries slow down to one an hour", async () => {
  const directory = await loadDirectory(t.db);
  expect(recipientsAt(directory, 'NLDWRX', ['NLDWRX'])).toEqual(['DEUNOR']);
  expect(recipientsAt(directory, 'NLDWRX', ['NLDWRX', 'DEUNOR'])).toEqual([]);
  expect([1, 2, 6, 7, 5000].map((failures) => backOffMs(failures) / 60_000)).toEqual([1, 2, 32, 60, 60]);
});

// The library's server can tell which passwords it was offered.
test('an SFTP password is sent only once the host key is pinned', async () => {
  const offered: string[] = [];
  const server = new ssh2.Server(
    { hostKeys: [ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 }).private] },
    (client) => {
      client.on('error', () => {});
      client.on('authentication', (attempt) => {
        if (attempt.method !== 'password') return attempt.reject(['password']);
        offered.push(attempt.password);
        attempt.accept();
      });
      client.on('session', (accept) => accept().on('sftp', (start) => start()));
    },
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const id = await saveConnection(t.ctx(), {
    ...INPUT,
    password: PASSWORD,
    port: (server.address() as AddressInfo).port,
  });
  const { message, hostKey } = await testConnection(t.ctx(), { id });
  expect([message, offered]).toEqual([`The server's host key is not pinned yet. It is ${hostKey}.`, []]);
  await pinHostKey(t.ctx(), { id, hostKey });
  expect((await testConnection(t.ctx(), { id })).message).toMatch(/^Signed in, but could not read out/);
  expect(offered).toEqual([PASSWORD]);
});
