import { gzipSync } from 'node:zlib';
import { sql } from 'drizzle-orm';
import { zipSync } from 'fflate';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import type { Context } from '@/lib/core/auth/actor';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { answerQuestion, discardUpload } from './answer-question';
import { checkFile } from './check-file';
import { importFile } from './import-file';
import { countImports, getImport, getOriginal, importList } from './list-imports';
import { forgetMapping, listMappings } from './mappings';
import { queueUpload, startUploads } from './queue-upload';
import { tasks } from './tasks';
import { sample } from './testing/files';

const X5 = 'DCC_JPNBBBUSAAAA_000001.xml';
const NOW = '2026-05-02T12:00:00Z';
const UNKNOWN_TABLE = 'Tag;Von;Nach;Kurs\n03/04/2026;XDR;USD;1,35\n';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
let admin: Context;
let partner: Context;
beforeEach(async () => {
  t = await createTestDatabase();
  admin = t.ctx('admin', null, NOW);
  partner = t.ctx('partner', 'JPNBBB', NOW);
});
afterEach(() => t.close());

const take = (name: string, ctx = admin, bytes: string | Uint8Array = sample(name)) => importFile(ctx, { name, bytes });
const count = async (table: string) => (await t.db.execute(sql.raw(`select count(*)::int as n from ${table}`)))[0].n;
const work = () => runPendingJobs(admin, t.url, tasks);

async function upload(
  name: string,
  bytes: string | Uint8Array = sample(name),
  ctx = admin,
  hold = false,
  options = {},
) {
  async function* stream() {
    yield Buffer.from(bytes);
  }
  return (await queueUpload(ctx, { name, stream: stream(), hold, options })).id;
}

test('every kind is taken once, and changes nothing the second time', async () => {
  const twice = async (...names: string[]) => {
    for (const name of names) {
      expect(await take(name), name).toMatchObject({ status: 'taken' });
      const blobs = await count('blobs');
      expect(await take(name, admin, gzipSync(sample(name))), name).toMatchObject({ status: 'repeat' });
      expect(await count('blobs')).toBe(blobs);
    }
  };
  await twice(
    'setup.json',
    'partners.csv',
    'barred.csv',
    'rates.csv',
    'rates-ecb.csv',
    'rates-imf.tsv',
    'accounting.detail',
    X5,
  );
  for (const day of ['2026-03-14', '2026-03-15']) await clearDay(admin, { day });
  await twice('DRC_JPNBBBUSAAAA_000001.xml', 'DAC_JPNBBBUSAAAA_000001.xml', 'MCC_JPNBBBUSAAAA_000001.xml');
  await twice('radacct.csv', 'x3.xml', 'invoice.xml', 'statement-camt053.xml');
});

test('a file that fails late leaves nothing but its error', async () => {
  await take('setup.json');
  const before = [await count('blobs'), await count('audit_log')];
  const many = Array.from({ length: 3000 }, (_, n) => sample('accounting.detail').replaceAll('0001"', `${n}"`)).join(
    '',
  );
  const outcome = await take('detail', admin, `${many}${sample('accounting.detail').replace('= 1800', '= soon')}`);
  expect(outcome).toMatchObject({ status: 'refused', message: expect.stringMatching(/Acct-Session-Time "soon"/) });
  expect([await count('sessions'), await count('blobs'), await count('audit_log')]).toEqual([0, ...before]);
  expect(await importList(admin).rows({ show: 'faulty' })).toMatchObject([{ name: 'detail' }]);
});

test('an archive is taken in a sensible order, and one bad file does not stop the rest', async () => {
  const files = Object.fromEntries(
    [X5, 'accounting.detail', 'setup.json'].map((name) => [name, Buffer.from(sample(name))]),
  );
  const outcome = await take('all.zip', admin, zipSync({ ...files, 'note.pdf': Buffer.from('%PDF-1.7') }));
  expect(outcome.status).toBe('refused');
  expect(outcome.results.map((result) => result.kind ?? result.status)).toEqual([
    'refused',
    'setup',
    'accounting',
    'X5',
  ]);
  expect(outcome.results[3].message).toMatch(/All agree/);
});

test('files dropped together wait for each other, and only originals without passwords are kept', async () => {
  const ids = [];
  for (const name of [X5, 'accounting.detail', 'setup.json']) ids.push(await upload(name, sample(name), admin, true));
  await work();
  expect((await countImports(admin)).working).toBe(3);
  await startUploads(admin, ids);
  await work();
  const [bill, accounting, setup] = await Promise.all(ids.map((id) => getImport(admin, id)));
  expect(bill).toMatchObject({ status: 'taken', results: [{ message: expect.stringMatching(/All agree/) }] });
  expect(accounting.results[0].originalId).toBeUndefined();
  expect(await count('blobs')).toBe(2);
  const original = await getOriginal(admin, setup.results[0].originalId!);
  let text = '';
  for await (const chunk of original.body) text += chunk;
  expect(text).toBe(sample('setup.json'));
  await expect(getOriginal(partner, setup.results[0].originalId!)).rejects.toThrow(/role/);
});

test('a large upload is read from the database while its sessions are copied in', async () => {
  await take('setup.json');
  const text = Array.from({ length: 6000 }, (_, n) => sample('accounting.detail').replaceAll('0001"', `${n}"`)).join(
    '',
  );
  expect(text.length).toBeGreaterThan(8 << 20);
  const id = await upload('detail', text);
  await work();
  expect((await getImport(admin, id)).status).toBe('taken');
  expect(await count('sessions')).toBe(12_000);
});

test('questions are answered one by one, and a mapping is remembered until it is forgotten', async () => {
  const id = await upload('treasury.csv', UNKNOWN_TABLE, admin, false, { review: true });
  const asked = async () => (await work(), (await getImport(admin, id)).results[0].asked?.option);
  expect(await asked()).toBe('mapping');
  const mapping = { kind: 'rates', columns: { date: 'Tag', base: 'Von', quote: 'Nach', rate: 'Kurs' } };
  await expect(answerQuestion(admin, id, { mapping: { ...mapping, columns: { date: 'Tag' } } })).rejects.toThrow(
    /Quote currency/,
  );
  await expect(answerQuestion(partner, id, { mapping })).rejects.toThrow('no such import');
  await answerQuestion(admin, id, { mapping });
  expect(await asked()).toBe('dateOrder');
  await answerQuestion(admin, id, { dateOrder: 'dmy' });
  expect(await asked()).toBe('mapping');
  const { rows, source } = (await getImport(admin, id)).results[0].asked.preview.understood;
  expect([rows, await count('exchange_rates')]).toEqual([[['2026-04-03', '1 XDR = 1.35 USD']], 0]);
  await answerQuestion(admin, id, { confirmed: source });
  expect(await asked()).toBeUndefined();
  expect(await t.db.execute(sql`select date::text, rate::text from exchange_rates`)).toEqual([
    { date: '2026-04-03', rate: '1.35' },
  ]);

  const next = 'KURS,TAG,VON,NACH\n1.36,2026-04-06,XDR,USD\n';
  expect((await take('next.csv', admin, next)).status).toBe('taken');
  await forgetMapping(admin, (await listMappings(admin))[0].id);
  expect((await take('next.csv', admin, next)).asked?.option).toBe('mapping');
});

test('an upload asks for the zone of times that name none', async () => {
  await take('setup.json');
  const id = await upload('radacct.csv');
  await work();
  expect((await getImport(admin, id)).results[0].asked).toEqual({ option: 'zone' });
  await answerQuestion(admin, id, { zone: 'Asia/Tokyo' });
  await work();
  const [{ first }] = await t.db.execute(sql`select min(end_time)::text as first from sessions`);
  expect(first).toBe('2026-03-14 04:45:10+00');
});

test('a discarded file is deleted', async () => {
  const id = await upload('treasury.csv', UNKNOWN_TABLE);
  await work();
  expect(await count('blobs')).toBe(1);
  await discardUpload(admin, id);
  expect([await count('blobs'), (await countImports(admin)).asking]).toEqual([0, 0]);
});

test('a table of partners changes only what it holds', async () => {
  await take('setup.json');
  await take('p.csv', admin, 'Code,Name,NSP ID,Realms,City\nJPNBBB,Beta Two,00BB01,beta.example,Kobe\n');
  expect((await loadDirectory(t.db)).operators.get('JPNBBB')).toMatchObject({
    name: 'Beta Two',
    napIds: ['00BB02'],
    gmtOffsetSeconds: 32_400,
    address: { street: '1 Sample Street', city: 'Kobe' },
  });
});

test('each role brings only its own kinds, also through a job', async () => {
  await take('setup.json');
  const id = await upload('setup.json', sample('setup.json'), partner);
  await work();
  expect((await getImport(partner, id)).results[0].message).toMatch(/a partner cannot send this/);
  expect((await take('statement.csv', t.ctx('manager'))).message).toMatch(/only finance/);
  expect((await take('accounting.detail', t.ctx('finance'))).message).toMatch(/only a roaming manager/);
  expect((await importFile(admin, { name: 'r', bytes: sample('rates.csv'), allowedSenders: ['JPNBBB'] })).status).toBe(
    'refused',
  );

  const other = t.ctx('partner', 'DEUCCC', NOW);
  expect((await take(X5, other)).message).toMatch(/cannot come this way/);
  expect(await importList(other).rows()).toMatchObject([{ name: X5 }]);
  await expect(getImport(other, id)).rejects.toThrow(/no such import/);
});

test('a check keeps nothing, and tells a partner nothing of our verdicts', async () => {
  await take('setup.json');
  const file = { name: X5, bytes: sample(X5) };
  const tables = () => Promise.all(['clearing_files', 'blobs', 'audit_log', 'imports'].map(count));
  const before = await tables();
  expect(await checkFile(admin, file)).toMatchObject({
    status: 'taken',
    message: expect.stringMatching(/would reject 1/),
    fileId: undefined,
  });
  const unknownToUs = await checkFile(partner, file);
  expect(
    await checkFile(partner, { ...file, bytes: file.bytes.replace('<TotalTaxes>0.10', '<TotalTaxes>0.11') }),
  ).toMatchObject({
    status: 'rejected',
    message: expect.stringMatching(/TotalTaxes is 0.11/),
  });
  expect(await tables()).toEqual(before);

  await take(X5);
  const revision = { ...file, bytes: file.bytes.replace('T01:00:00Z', 'T02:00:00Z') };
  const whileRejecting = await checkFile(partner, revision);
  await take('accounting.detail');
  expect(await checkFile(partner, revision)).toEqual(whileRejecting);
  expect(unknownToUs.message).not.toMatch(/reject|agree/);
});
