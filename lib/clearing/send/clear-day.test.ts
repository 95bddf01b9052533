import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { NOON } from '@/lib/usage/accounting/testing/records';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { DAY_SECONDS, startOfDay } from '@/lib/core/time/calendar';
import { clearDay } from './clear-day';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { billAgain, sendRevision } from './send-revision';
import { sendTestFile } from './send-test-file';
import { idsIn, inbound, NETWORK, scenario, setup, version } from '@/lib/clearing/testing/scenario';

test('a day bills what ended before its end and is in no earlier file, once', async () => {
  const s = await scenario();
  await s.ingest(inbound('B'), inbound('A'), inbound('Midnight', { time: startOfDay('2026-10-11') }));
  const [first] = await s.clear('2026-10-10');
  expect([first.name, idsIn(await s.xml(first))]).toEqual(['DCC_USUSUSTHEMOP_000001', ['A', 'B']]);
  await s.ingest(inbound('Late', { time: NOON - DAY_SECONDS }), inbound('A'));
  expect(await s.clear('2026-10-10')).toEqual([]);
  expect(idsIn(await s.xml((await s.clear('2026-10-11'))[0]))).toEqual(['Late', 'Midnight']);
  expect(await s.xml((await s.clear('2026-10-12'))[0])).toContain('<IsNotification>true');
  expect(await s.position('inbound')).toEqual({ owed: '4.40', disputed: '0.00' });
});

test('days cleared out of order, or twice at once, bill nothing twice', async () => {
  const s = await scenario();
  await s.ingest(inbound('A'), inbound('B', { time: NOON + DAY_SECONDS }));
  expect((await Promise.all([s.clear('2026-10-11'), s.clear('2026-10-11')])).flat()).toMatchObject([{ sessions: 2 }]);
  expect(await s.clear('2026-10-10')).toMatchObject([{ sessions: 0 }]);
  expect(await s.clear('2026-10-12')).toMatchObject([{ sessions: 0 }]);
});

test('Postgres refuses a second first billing, should the mark be lost', async () => {
  const s = await scenario();
  await s.ingest(inbound('A'));
  await s.clear('2026-10-10');
  await s.t.db.execute(sql`delete from clearing_marks`);
  await expect(s.clear('2026-10-11')).rejects.toThrow('billed_sessions_once');
});

test('a day that has not ended is refused', async () => {
  await expect((await scenario()).clear('2026-11-05')).rejects.toThrow('has not ended');
});

test('a silent session is estimated, and what comes after its billing is proposed, not billed again', async () => {
  const s = await scenario();
  await s.ingest(inbound('A', { status: 'Interim' }));
  expect(await s.clear('2026-10-10')).toMatchObject([{ sessions: 0 }]);
  expect(await s.clear('2026-10-11')).toMatchObject([{ sessions: 1 }]);
  await s.ingest(inbound('A', { time: NOON + 2 * DAY_SECONDS, duration: 600 + 2 * DAY_SECONDS, download: 3_000_000 }));
  expect(await s.clear('2026-10-12')).toMatchObject([{ sessions: 0 }]);
  expect(await proposedLateUsage(s.ctx)).toMatchObject([{ multiSessionId: 'A', charge: '2.00', tax: '0.20' }]);
});

test('a billed session keeps its ID when a later record would give it another', async () => {
  const s = await scenario();
  await s.ingest(inbound('A', { multiSessionId: undefined }));
  await s.clear('2026-10-10');
  await s.ingest(inbound('A', { status: 'Interim', time: NOON - 300, duration: 300 }));
  expect(await s.clear('2026-10-12')).toMatchObject([{ sessions: 0 }]);
});

test('sessions that started under other taxes go in a further file', async () => {
  const s = await scenario(
    setup([version(), version({ effectiveFrom: '2026-10-10' }, { taxes: [{ ...NETWORK.taxes[0], rate: '20' }] })]),
  );
  await s.ingest(inbound('A'), inbound('B'), inbound('Old', { duration: DAY_SECONDS }));
  expect(await s.clear('2026-10-10')).toMatchObject([
    { sessions: 2, taxes: '0.40' },
    { sessions: 1, taxes: '0.10' },
  ]);
});

test('a file waits for its rate, and a late session takes the rate of the file that carries it', async () => {
  const s = await scenario(setup([version({}, { iotCurrency: 'USD' })]));
  await importRates(s.ctx, [{ date: '2026-09-23', base: 'EUR', quote: 'USD', rate: '2' }], 'test');
  await s.ingest(inbound('A'));
  expect(await clearDay(s.ctx, { day: '2026-11-01' })).toMatchObject({
    files: [],
    waiting: [{ reason: expect.stringContaining('EUR to USD rate for 2026-11') }],
  });
  await importRates(s.ctx, [{ date: '2026-10-23', base: 'EUR', quote: 'USD', rate: '4' }], 'test');
  expect(await s.clear('2026-11-01')).toMatchObject([{ period: '2026-11', charges: '0.25' }]);
});

test('a test file touches no money, and its sessions are still billed', async () => {
  const s = await scenario();
  await s.ingest(inbound('A'));
  expect(await sendTestFile(s.ctx, { partner: 'THEMOP' })).toMatchObject({
    name: 'DCT_USUSUSTHEMOP_000001',
    sessions: 1,
    owedSessions: 0,
  });
  expect(await s.clear('2026-10-10')).toMatchObject([{ sessions: 1 }]);
});

async function sentFile() {
  const s = await scenario();
  await s.ingest(inbound('A'), inbound('B'), inbound('C'));
  return { s, file: (await s.clear('2026-10-10'))[0] };
}

test("a partner's reject puts sessions in dispute, once, and only those that we billed", async () => {
  const { s, file } = await sentFile();
  await expect(s.answer(1, file, { rejects: { 1: 'A', 2: 'Other' } })).rejects.toThrow('session Other as record 2');
  await s.answer(1, file, { rejects: { 1: 'A' } });
  expect(await s.answer(1, file, { rejects: { 1: 'A' } })).toMatchObject({ outcome: 'repeat' });
  await expect(s.answer(2, file, { rejects: { 2: 'B' } })).rejects.toThrow('has had its answer');
  expect(await s.position('inbound')).toEqual({ owed: '2.20', disputed: '1.10' });
});

test('a whole-file reject disputes everything, but a request for detail nothing', async () => {
  const { s, file } = await sentFile();
  await s.answer(1, file, { errors: ['DETAIL_REQUESTED'] });
  expect(await s.position('inbound')).toEqual({ owed: '3.30', disputed: '0.00' });
  await s.answer(2, file, { errors: ['TOTALS_MISMATCH'] });
  expect(await s.position('inbound')).toEqual({ owed: '0.00', disputed: '3.30' });
});

test('our revision keeps the name, bills what is in dispute again and leaves an upheld session where it was', async () => {
  const { s, file } = await sentFile();
  await s.answer(1, file, { rejects: { 1: 'A', 2: 'B' } });
  await s.resolve(file, 'upheld', { where: sql`multi_session_id = 'B'` });
  const revision = await sendRevision(s.ctx, { fileId: file.id });
  expect([revision.name, revision.revision, idsIn(await s.xml(revision))]).toEqual([file.name, 2, ['A', 'C']]);
  expect(await s.verdicts(file)).toEqual(['A WRONG_RATE open', 'B WRONG_RATE upheld']);
  expect(await s.answer(1, file, { rejects: { 1: 'A', 2: 'B' } })).toMatchObject({ outcome: 'repeat' });
  expect(await s.position('inbound')).toEqual({ owed: '2.20', disputed: '1.10' });
});

test('a session billed again is owed once, also when the first billing is upheld in the end', async () => {
  const { s, file } = await sentFile();
  await s.answer(1, file, { rejects: { 1: 'A' } });
  const again = await billAgain(s.ctx, { fileId: file.id });
  expect([again.period, await s.position('inbound')]).toEqual(['2026-11', { owed: '2.20', disputed: '1.10' }]);
  await s.answer(2, again, { rejects: { 1: 'A' } });
  await s.resolve(file, 'upheld');
  expect(await s.position('inbound')).toEqual({ owed: '3.30', disputed: '0.00' });
});
