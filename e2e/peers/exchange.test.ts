import { readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { clearingFiles } from '@/db/schema/clearing';
import type { TestDatabase } from '@/db/testing/database';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { exchangeFiles } from '@/lib/workflows/transport/exchange-files';
import { connectionList, transferList } from '@/lib/workflows/transport/list-connections';
import { repeatTransfer } from '@/lib/workflows/transport/repeat-transfer';
import { pinHostKey, saveConnection } from '@/lib/workflows/transport/save-connection';
import { testConnection } from '@/lib/workflows/transport/test-connection';
import { createInstall, monthFile, stopOf, type Code } from '../support/installs';
import { startCutter, type Cutter } from './servers/cutter';
import { makeServedFolder } from './servers/process';
import { startSshd, type FileServer } from './servers/sshd';
import { startVsftpd } from './servers/vsftpd';

const OURS = 'DCC_USAAURJPNHIK_000001';
const THEIRS = 'DCC_JPNHIKUSAAUR_000001';
const SESSIONS = 1200;

let us: TestDatabase;
let theirFile: Buffer;
let now: Date;
let folders = 0;
const ctx = () => us.ctx('admin', null, () => now);

async function writeX5(install: TestDatabase, visited: Code, home: Code) {
  const clock = install.ctx('admin', null, '2026-10-30T02:00:00Z');
  const visits = Array.from({ length: SESSIONS }, (_, n) =>
    stopOf({ id: `S${n}`, home, visited, end: '2026-10-29T10:00:00Z' }),
  );
  await ingestAccounting(clock, [visits], 'test');
  const { files } = await clearDay(clock, { day: '2026-10-29', partner: home });
  return readWholeBlob(install.db, files[0].blobId!);
}

async function visit(id: number, times = 1) {
  for (let turn = 0; turn < times; turn++) {
    now = new Date(now.getTime() + 120_000);
    await exchangeFiles(ctx(), id);
  }
}

const received = async () =>
  (await us.db.select().from(clearingFiles).orderBy(clearingFiles.id))
    .filter(({ flow }) => flow === 'received')
    .map(({ name, status, sessions }) => ({ name, status, sessions }));
const TAKEN = [{ name: THEIRS, status: 'taken', sessions: SESSIONS }];

beforeAll(async () => {
  const them = await createInstall('JPNHIK');
  theirFile = await writeX5(them, 'JPNHIK', 'USAAUR');
  await them.close();
});
beforeEach(async () => {
  us = await createInstall();
  now = new Date('2026-10-30T03:00:00Z');
});
afterEach(() => us.close());

describe.each(['sftp', 'ftp', 'ftps', 'ftps-implicit'] as const)('%s', (protocol) => {
  let server: FileServer;
  let cutter: Cutter;
  beforeAll(async () => {
    server = await (protocol === 'sftp' ? startSshd() : startVsftpd(protocol));
    cutter = await startCutter(server.login.port);
  });
  afterAll(async () => {
    cutter?.stop();
    await server?.stop();
  });

  async function connect(changes: object = {}) {
    const [push, pull] = [`in ${++folders}`, `out ${folders}`];
    for (const name of [push, pull]) await makeServedFolder(join(server.root, name));
    const [pushFolder, pullFolder] = [push, pull].map((name) => `${server.remoteRoot}/${name}`);
    const id = await saveConnection(ctx(), { ...server.login, peer: 'JPNHIK', pushFolder, pullFolder, ...changes });
    return { id, inbox: join(server.root, push), outbox: join(server.root, pull) };
  }

  test('files cross both ways, once, and can be sent again', async () => {
    const { id, inbox, outbox } = await connect();
    expect(await testConnection(ctx(), { id })).toMatchObject({ ok: true });
    const ourFile = await writeX5(us, 'USAAUR', 'JPNHIK');
    await writeFile(join(outbox, `${THEIRS}.part`), theirFile);
    await visit(id, 2);
    expect(await readdir(inbox)).toEqual([OURS]);
    expect((await readFile(join(inbox, OURS))).equals(ourFile)).toBe(true);
    expect(await received()).toEqual([]);

    await rename(join(outbox, `${THEIRS}.part`), join(outbox, THEIRS));
    await visit(id, 3);
    expect(await received()).toEqual(TAKEN);
    const log = await transferList(ctx()).rows();
    expect(log).toMatchObject([
      { name: THEIRS, direction: 'pull', status: 'done', attempts: 1 },
      { name: OURS, direction: 'push', status: 'done', attempts: 1 },
    ]);

    await writeFile(join(inbox, OURS), 'damaged at the far end');
    await repeatTransfer(ctx(), { id: log[1].id });
    await visit(id);
    expect((await readFile(join(inbox, OURS))).equals(ourFile)).toBe(true);
  });

  test('a file that is growing, or that its sender left half written, waits for the rest', async () => {
    const { id, outbox } = await connect({ removeAfterPull: true });
    for (const size of [1000, 50_000, 50_000, 50_000]) {
      await writeFile(join(outbox, THEIRS), theirFile.subarray(0, size));
      await visit(id);
    }
    await visit(id);
    expect(await received()).toEqual([]);
    expect(await transferList(ctx()).rows()).toMatchObject([
      { status: 'waiting', message: expect.stringContaining('half way') },
    ]);
    await writeFile(join(outbox, THEIRS), theirFile);
    await visit(id, 2);
    expect(await received()).toEqual(TAKEN);
    expect(await readdir(outbox)).toEqual([]);
  });

  // The relay cannot find the data connections of an encrypted session.
  if (!protocol.startsWith('ftps')) {
    test('an upload cut half way never bears its name, and is delivered later', async () => {
      const { id, inbox } = await connect({ port: cutter.port });
      const ourFile = await writeX5(us, 'USAAUR', 'JPNHIK');
      cutter.limit = ourFile.length >> 1;
      await visit(id, 3);
      expect(await readdir(inbox)).toEqual([`tmp.${OURS}.part`]);
      expect(await transferList(ctx()).rows()).toMatchObject([{ status: 'retrying', attempts: 3 }]);
      expect(await connectionList(ctx()).rows()).toMatchObject([
        { failures: 3, nextRunAt: new Date(now.getTime() + 240_000) },
      ]);
      cutter.limit = Infinity;
      await visit(id);
      expect(await readdir(inbox)).toEqual([OURS]);
      expect((await readFile(join(inbox, OURS))).equals(ourFile)).toBe(true);
      expect(await connectionList(ctx()).rows()).toMatchObject([{ failures: 0, lastError: null }]);
    });

    test('a download cut half way is neither taken nor lost', async () => {
      const { id, outbox } = await connect({ port: cutter.port, removeAfterPull: true });
      await writeFile(join(outbox, THEIRS), theirFile);
      cutter.limit = theirFile.length >> 1;
      await visit(id, 2);
      expect(await transferList(ctx()).rows()).toMatchObject([{ status: 'retrying' }]);
      expect(await received()).toEqual([]);
      expect(await readdir(outbox)).toEqual([THEIRS]);
      cutter.limit = Infinity;
      await visit(id);
      expect(await received()).toEqual(TAKEN);
    });
  }

  if (protocol === 'sftp') {
    test('nothing is exchanged until the right host key is pinned', async () => {
      const { id, inbox } = await connect({ hostKey: `SHA256:${'A'.repeat(43)}` });
      await writeX5(us, 'USAAUR', 'JPNHIK');
      await visit(id);
      expect(await readdir(inbox)).toEqual([]);
      const { ok, message, hostKey } = await testConnection(ctx(), { id });
      expect([ok, hostKey]).toEqual([false, server.login.hostKey]);
      expect(message).toContain('host key has changed');
      await pinHostKey(ctx(), { id, hostKey });
      await visit(id);
      expect(await readdir(inbox)).toEqual([OURS]);
    });

    test("an exchange's server speaks for its members and for nobody else", async () => {
      const { id, outbox } = await connect({ peer: 'NLDWRX' });
      const memberFile = (await readdir(monthFile('round1'))).find((name) => name.startsWith('DCC_DEUNOR'))!;
      await writeFile(join(outbox, memberFile), await readFile(monthFile(`round1/${memberFile}`)));
      await writeFile(join(outbox, THEIRS), theirFile);
      await writeFile(join(outbox, 'rates.csv'), await readFile(monthFile('rates.csv')));
      await writeFile(
        join(outbox, 'setup.json'),
        (await readFile(monthFile('setup.json'), 'utf8')).replace('Hikari Air', 'Changed'),
      );
      await visit(id, 2);
      expect(await received()).toMatchObject([{ name: memberFile, status: 'taken' }]);
      const refused = (await transferList(ctx()).rows()).filter(({ status }) => status === 'refused');
      expect(refused.map(({ name }) => name).sort()).toEqual([THEIRS, 'rates.csv', 'setup.json']);
      expect((await loadDirectory(us.db)).operators.get('JPNHIK')?.name).toBe('Hikari Air');
    });
  } else {
    test('a wrong password, a missing folder and an untrusted certificate are named', async () => {
      const messageFor = async (changes: object) => (await testConnection(ctx(), await connect(changes))).message;
      expect(await messageFor({ password: 'not the password' })).toContain('refused the user name');
      expect(await messageFor({ pullFolder: 'nowhere' })).toContain('could not read nowhere');
      if (protocol !== 'ftp') expect(await messageFor({ certificate: '' })).toContain('self-signed');
    });
  }
});
