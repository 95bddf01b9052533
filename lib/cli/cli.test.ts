import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findServer } from '@/db/embedded/cluster';
import { probePort } from '@/db/embedded/processes';
import { createScratchDatabase } from '@/db/testing/server';
import { runCli, startCli } from '@/e2e/support/cli';
import { monthFile } from '@/e2e/support/month';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import { abroad, partnerDesk, row, table } from '@/lib/clearing/testing/tables';
import { call, rapFile, tapFile, voice } from '@/lib/clearing/testing/tap-files';
import { tapScenario } from '@/lib/clearing/testing/tap-scenario';
import { detail } from '@/lib/workflows/taking-back/testing/desk';

const refusal = (line: string) => ({ status: 1, stdout: '', stderr: `${line}\n` });

test.for([
  [[], 'Usage: roamledger'],
  [['frobnicate'], "unknown command 'frobnicate'"],
  [['import'], 'missing required argument'],
  [['netting', '--period', '2026-13'], 'Give a month as YYYY-MM'],
  [['clear', '--date', '2026-02-30', '--out', 'out'], 'Give a date as YYYY-MM-DD'],
  [['import', 'a.csv', '--as', 'bill', '--partner', 'JPNHIK'], '--as bill needs --partner and --date'],
  [['withdraw', '3'], "required option '--reason"],
  [['withdraw', 'last', '--reason', 'Wrong.'], 'Give a number'],
  [['serve', '--port', '70000'], 'Give a port from 0 to 65535'],
] as const)('the wrong call %j exits with 2 and touches nothing', async ([args, message]) => {
  const data = join(scratchFolder(), 'data');
  const { status, stderr } = await startCli([...args], { ROAMLEDGER_DATA: data }).finished;
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(existsSync(data)).toBe(false);
});

test('a reader that leaves early is no failure', async () => {
  const { process, finished } = startCli(['inspect', monthFile('setup.json'), '--json']);
  process.stdout!.destroy();
  expect(await finished).toMatchObject({ status: 0, stderr: '' });
});

test('a refused file gives 1, after the other files were taken', async () => {
  const { url, drop } = await createScratchDatabase();
  onTestFinished(drop);
  const junk = join(scratchFolder(), 'notes.txt');
  writeFileSync(junk, 'Remember the milk.\n');
  const { status, stderr } = await startCli(['import', junk, monthFile('setup.json')], { DATABASE_URL: url }).finished;
  expect([status, stderr]).toEqual([1, expect.stringContaining('notes.txt')]);
  expect(JSON.parse(await runCli(['netting', '--period', '2026-10', '--json'], { DATABASE_URL: url }))).toHaveLength(3);
});

test('an import is listed, withdrawn and taken again, and a month is reopened', async () => {
  const { url, drop } = await createScratchDatabase();
  onTestFinished(drop);
  const cli = (...args: string[]) => runCli(args, { DATABASE_URL: url });
  const out = scratchFolder();
  const statuses = async () =>
    JSON.parse(await cli('imports', '--json')).map(({ id, kind, status }) => `${id} ${kind} ${status}`);
  const detail = monthFile('accounting/detail-20261029');
  await cli('import', monthFile('setup.json'), monthFile('rates.csv'), detail);
  expect(await cli('withdraw', '3', '--reason', 'Wrong.', '--dry-run')).toMatch(
    /nothing was changed[^]*KORHAN +2026-10 +USD +-\d/,
  );
  expect(await statuses()).toEqual(['1 setup taken', '2 rates taken', '3 accounting taken']);
  await cli('withdraw', '3', '--reason', 'Wrong.');
  await expect(cli('withdraw', '3', '--reason', 'Again.')).rejects.toThrow(/exited with 1[^]*withdrawn already/);
  await cli('import', detail);
  expect((await statuses()).slice(2)).toEqual(['3 accounting withdrawn', '4 accounting taken']);

  await cli('clear', '--date', '2026-10-31', '--out', out);
  expect((await cli('close', '--period', '2026-10', '--out', out)).match(/MCC_/g)).toHaveLength(3);
  expect(await cli('reopen', '--period', '2026-10', '--reason', 'Too early.')).toContain('Reopened October 2026');
  expect(await cli('close', '--period', '2026-10', '--out', out)).not.toContain('MCC_');
});

test('a port in use gives one line', async () => {
  const squatter = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void squatter.close());
  await once(squatter, 'listening');
  const { port } = squatter.address() as AddressInfo;
  const outcome = await startCli(['serve', '--port', String(port)], { ROAMLEDGER_DATA: scratchFolder() }).finished;
  expect(outcome).toEqual(refusal(`Port ${port} is in use. Choose another with --port.`));
});

test('a database that cannot be used gives one line, without its password', async () => {
  const netting = (url: string) => startCli(['netting', '--period', '2026-10'], { DATABASE_URL: url }).finished;
  const place = `127.0.0.1:${await probePort()}/books`;
  expect(await netting(`postgres://user:hidden@${place}`)).toEqual(
    refusal(`Cannot use the database at ${place}: nothing is listening there.`),
  );
  expect(await netting('books')).toEqual(
    refusal('DATABASE_URL must look like postgres://user:password@host:5432/database.'),
  );
  const wrong = new URL(process.env.TEST_DATABASE_URL!);
  wrong.pathname = 'absent';
  expect(await netting(wrong.href)).toEqual(
    refusal(`Cannot use the database at ${wrong.host}/absent: database "absent" does not exist.`),
  );
});

test('commands that start at once on a new data folder all succeed, and leave no server running', async () => {
  const env = { ROAMLEDGER_DATA: join(scratchFolder(), 'data') };
  await Promise.all([1, 2, 3].map(() => runCli(['import', monthFile('setup.json')], env)));
  expect(findServer(env.ROAMLEDGER_DATA)).toBeNull();
});

test('a worker keeps its secret, stops cleanly, and refuses a database that has another', async () => {
  const env = { ROAMLEDGER_DATA: join(scratchFolder(), 'data'), ROAMLEDGER_SECRET: undefined };
  for (let start = 0; start < 2; start++) {
    const worker = startCli(['worker'], env);
    await worker.printed(/The worker is running/);
    expect(await worker.stop()).toMatchObject({ status: 0, stderr: '' });
    expect(findServer(env.ROAMLEDGER_DATA)).toBeNull();
  }
  const { status, stderr } = await startCli(['worker'], { ...env, ROAMLEDGER_SECRET: 'x'.repeat(32) }).finished;
  expect([status, stderr]).toEqual([1, expect.stringContaining('set up with another secret')]);
});

test('a table is taken as a partner’s bill, and that partner gets tables', async () => {
  const d = await partnerDesk({ theirs: { format: 'table' } });
  const cli = (...args: string[]) => runCli(args, { DATABASE_URL: d.t.url });
  const folder = scratchFolder();
  await d.bring(detail({ id: 'A' }, abroad('B')));
  writeFileSync(join(folder, 'bill.csv'), table([row('B', { more: ['1.00,0.10'] })], ',charge,tax'));
  expect(
    await cli('import', join(folder, 'bill.csv'), '--as', 'bill', '--partner', 'themop', '--date', '2026-10-10'),
  ).toContain('DCC_THEMOPUSUSUS_000001 for 10 October 2026. 1 session for 1.10 EUR. All agree with our records.');
  await cli('clear', '--date', '2026-10-10', '--out', join(folder, 'out'));
  expect(readdirSync(join(folder, 'out')).sort()).toEqual(
    ['DAC', 'DCC'].flatMap((series) => ['', '.csv', '.xlsx'].map((ending) => `${series}_USUSUSTHEMOP_000001${ending}`)),
  );
});

test('a TAP file is inspected and imported, and clear hands over its RAP and each acknowledgement once', async () => {
  const s = await tapScenario();
  await s.clear('2026-10-10');
  const [folder, env] = [scratchFolder(), { DATABASE_URL: s.t.url }];
  const [tap, rap] = [join(folder, 'a'), join(folder, 'b')];
  writeFileSync(tap, tapFile(1, [voice(), call(7, { charge: 1500 })]));
  writeFileSync(rap, rapFile(41, [[538, [[532, '00001']]]]));
  expect(JSON.parse(await runCli(['inspect', tap, '--json']))).toMatchObject({
    ...{ kind: 'TAP', sender: 'THEM1', sequence: 1, events: 2, totalCharge: '3.500' },
    calls: [{ chargingId: 7, startTime: '2026-10-10T11:50:00Z', charge: '1.500' }],
  });
  await runCli(['import', tap, rap], env);
  const clear = async (day) => (await runCli(['clear', '--date', day, '--out', folder], env)).trim().split('\n').sort();
  expect(await clear('2026-10-11')).toEqual(['ACUSUS1THEM100041', 'CDUSUS1THEM100002', 'RCUSUS1THEM100001']);
  expect(await clear('2026-10-12')).toEqual(['CDUSUS1THEM100003']);
});
