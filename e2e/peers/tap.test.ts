import { spawnSync } from 'node:child_process';
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { eq } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { clearingFiles } from '@/db/schema/clearing';
import { transfers } from '@/db/schema/operations';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { inbound } from '@/lib/clearing/testing/scenario';
import { call, errors, rapFile, tapFile, voice } from '@/lib/clearing/testing/tap-files';
import { tapScenario } from '@/lib/clearing/testing/tap-scenario';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { exchangeFiles } from '@/lib/workflows/transport/exchange-files';
import { saveConnection } from '@/lib/workflows/transport/save-connection';
import { makeFolder } from './servers/process';
import { startSshd } from './servers/sshd';

test('dumpasn1 reads every kind of file that we write to its end, and finds what we put there', async () => {
  const s = await tapScenario();
  const folder = await makeFolder('dumpasn1');
  onTestFinished(() => rm(folder, { recursive: true }));
  const ofGateway = { username: undefined, imsi: '999021234567890', chargingId: '4294967295', upload: 2 ** 40 };
  await s.ingest(...Array.from({ length: 400 }, (_, id) => inbound(`S${id}`)), inbound('G', ofGateway));
  for (const day of ['2026-10-10', '2026-10-11']) await s.clear(day);
  await s.bring(
    rapFile(1, [
      [
        539,
        [
          [109, '00002'],
          [542, [errors(30, 2)]],
        ],
      ],
    ]),
  );
  await s.take(1, [voice(), call(1, { charge: 1500 })]);
  await s.take(3, [call(2)], { totals: { count: 5 } });
  await releaseAllAnswers(s.ctx);

  const dumps = {};
  for (const { name, blobId } of await s.t.db.select().from(clearingFiles).where(eq(clearingFiles.flow, 'sent'))) {
    const bytes = await readWholeBlob(s.t.db, blobId);
    await writeFile(join(folder, name), bytes);
    // It would otherwise guess at further BER inside plain values.
    const { status, stdout, stderr } = spawnSync('dumpasn1', ['-e', '-z', join(folder, name)], {
      encoding: 'utf8',
      maxBuffer: 1 << 26,
    });
    expect([status, stderr + stdout], name).toEqual([0, expect.stringContaining('0 warnings, 0 errors')]);
    expect(stdout, name).not.toContain('NDEF');
    expect(bytes.length - Number(/^ *0 +(\d+):/.exec(stdout)[1]), name).toBeLessThan(8);
    dumps[name] = stdout.replace(/^[ \d]*: */gm, '').replaceAll('APPLICATION ', '');
  }
  expect(Object.keys(dumps).sort()).toEqual([
    'ACUSUS1THEM100001',
    'CDUSUS1THEM100001',
    'CDUSUS1THEM100002',
    'RCUSUS1THEM100001',
    'RCUSUS1THEM100002',
    'RCUSUS1THEM100003',
  ]);
  const batch = dumps.CDUSUS1THEM100001;
  expect(batch.match(/^\[14\] \{/gm)).toHaveLength(401);
  for (const item of [
    '[43] 01 91',
    '[72] 00 FF FF FF FF',
    '[251] 01 00 00 00 00 00',
    '[129] 99 90 21 23 45 67 89 0F',
    "[417] 'a@them.example'",
  ])
    expect(batch).toContain(item);
  expect(dumps.CDUSUS1THEM100002).toMatch(/^\[2\] \{\n\[196\] 'USUS1'/);
  expect(dumps.RCUSUS1THEM100001).toMatch(/\[540\] \{\n\[109\] '00001'\n\[14\] \{[^]*\[519\] 00 C8/);
  expect(dumps.RCUSUS1THEM100002).toContain("[538] {\n[532] '00002'");
  expect(dumps.RCUSUS1THEM100003).toMatch(/\[513\] \{\n\[15\] \{[^]*\[519\] 64/);
});

test('a TAP file comes by SFTP once all of it is there, and its RAP goes back', async () => {
  const server = await startSshd();
  onTestFinished(server.stop);
  const s = await tapScenario();
  const [pushFolder, pullFolder] = ['out', 'in'].map((name) => join(server.root, name));
  for (const folder of [pushFolder, pullFolder]) await mkdir(folder);
  await saveConnection(s.ctx, { ...server.login, peer: 'THEMOP', pushFolder, pullFolder });
  let now = s.ctx.now().getTime();
  async function visitTwice() {
    for (let turn = 0; turn < 2; turn++)
      await exchangeFiles(s.t.ctx('admin', null, new Date((now += 120_000)).toISOString()), 1);
    return (await s.t.db.select().from(transfers).orderBy(transfers.id)).map(({ status }) => status);
  }

  const bytes = tapFile(1, [call(1, { charge: 1500 })]);
  await writeFile(join(pullFolder, 'CDTHEM1USUS100001'), bytes.subarray(0, 200));
  expect(await visitTwice()).toEqual(['waiting']);
  await writeFile(join(pullFolder, 'CDTHEM1USUS100001'), bytes);
  expect(await visitTwice()).toEqual(['done']);
  await releaseAllAnswers(s.ctx);
  await visitTwice();
  expect(await readdir(pushFolder)).toEqual(['RCUSUS1THEM100001']);
});
