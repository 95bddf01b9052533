import { eq, sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { notifications } from '@/db/schema/core';
import { bareFileName, nameAt, ordinalOf } from '@/lib/clearing/files/numbering';
import { NOON } from '@/lib/usage/accounting/testing/records';
import { barSubscriber } from '@/lib/contracts/partners/barred';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { owedChargeLines } from '@/lib/clearing/judge/owed-charge-lines';
import { receiveBill } from './receive-bill';
import { releaseAllAnswers, releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, outbound, scenario, setup, version, x5 } from '@/lib/clearing/testing/scenario';
import { wri } from '@/lib/clearing/formats/wri';

async function knowing(...ids) {
  const s = await scenario();
  await s.ingest(...ids.map((id) => outbound(id)));
  return s;
}
const dear = (id) => billed(id, {}, '2');
const missing = async (s) =>
  (await s.t.db.select().from(clearingFiles).where(eq(clearingFiles.status, 'missing'))).map((file) =>
    file.name.slice(-6),
  );

test.each([
  ['INVALID_NAME', 1, { name: 'bill.xml' }],
  ['INVALID_NAME', 1, { name: 'DCC_THEMOPUSUSUS_000002' }],
  ['INVALID_SENDER_RECEIVER', 1, { header: { senderWrx: 'NLDWRX' } }],
  ['AGREEMENT_NOT_FOUND', 1, { header: { settlementDate: '2025-12-01' } }],
  ['INVALID_SEQUENCE', 0, {}],
  ['INVALID_FIELD', 1, { header: { fileCurrency: 'USD' } }],
  ['TOTALS_MISMATCH', 1, { trailer: { download: '1' } }],
])('%s rejects the whole file, and none of it counts', async (code, number, changes) => {
  const s = await knowing('A');
  const file = await s.receive(number, [billed('A')], changes);
  expect(file).toMatchObject({ status: 'rejected', fileErrors: [{ code }] });
  expect(await s.xml(await releaseAnswer(s.ctx, file.id))).toContain(`<Code>${code}</Code>`);
  expect(await s.position('outbound')).toEqual({ owed: '0.00', disputed: '0.00' });
  expect(await s.verdicts(await s.receive(2, [billed('A')]))).toEqual([]);
});

test('the same content changes nothing, also when it comes twice at once', async () => {
  const s = await knowing('A');
  const results = await Promise.all([1, 2].map(() => receiveBill(s.ctx, x5(1, [billed('A')]))));
  expect(results.map((result) => result.outcome).sort()).toEqual(['repeat', 'taken']);
  await releaseAnswer(s.ctx, results[0].fileId);
  expect(await s.receive(1, [billed('A'), billed('B')], { revision: 2 })).toMatchObject({
    fileErrors: [{ code: 'INVALID_SEQUENCE' }],
  });
  expect(await s.position('outbound')).toEqual({ owed: '1.10', disputed: '0.00' });
});

test('a skipped number is asked for until it comes, and a wide gap alerts a person', async () => {
  const s = await scenario();
  for (const number of [7, 10]) await s.receive(number, []);
  expect((await missing(s)).sort()).toEqual(['000008', '000009']);
  await s.receive(8, []);
  await s.receive(43, []);
  expect(await missing(s)).toEqual(['000009']);
  expect(await s.t.db.select().from(notifications)).toMatchObject([
    { title: expect.stringContaining('skips 32 numbers') },
  ]);
});

test('numbers start again after 999999', async () => {
  expect([ordinalOf(wri, 1, 999_999), ordinalOf(wri, 999_998, 1_000_001), ordinalOf(wri, 3, 600_000)]).toEqual([
    1_000_000, 999_998, 3,
  ]);
  expect(nameAt(wri, 'DCC', 'AAAAAA', 'BBBBBB', 1_000_000)).toBe('DCC_AAAAAABBBBBB_000001');
  const s = await scenario();
  for (const number of [999_999, 2]) await s.receive(number, []);
  expect(await missing(s)).toEqual(['000001']);
});

test.each(['N.xml', 'N.XML.gz', 'N (1)', 'N (2).xml', 'in/N'])('%s is a file named N', (name) =>
  expect(bareFileName(name)).toBe('N'),
);

test('draft verdicts follow late accounting and bars; released ones stand', async () => {
  const s = await scenario();
  const file = await s.receive(1, [billed('A'), billed('B'), billed('C', { cui: 'gone' })]);
  await s.ingest(outbound('A'), outbound('C', { cui: 'gone' }));
  await barSubscriber(s.ctx, { subscriber: 'gone', since: '2026-10-01T00:00:00Z' });
  await releaseAnswer(s.ctx, file.id);
  await s.ingest(outbound('B'));
  expect(await s.verdicts(file)).toEqual(['B UNKNOWN_SESSION open', 'C NOT_AUTHORIZED open']);
});

test('late accounting leaves alone a draft that bills none of its sessions', async () => {
  const s = await knowing('C');
  const [first, second] = [await s.receive(1, [billed('A')]), await s.receive(2, [billed('B')])];
  // The row's version, by which a large diff's stored orders go stale.
  const versionOf = async ({ id }) => (await s.t.db.execute(sql`select xmin from clearing_files where id = ${id}`))[0];
  const before = await versionOf(first);
  await s.ingest(outbound('B'));
  expect(await s.verdicts(second)).toEqual([]);
  expect(await versionOf(first)).toEqual(before);
});

test('among unanswered files the lower number comes first, and a later billing corrects a reject', async () => {
  const s = await knowing('A', 'B');
  const second = await s.receive(2, [billed('A'), billed('B')]);
  const first = await s.receive(1, [billed('A'), dear('B')]);
  expect([await s.verdicts(first), await s.verdicts(second)]).toEqual([
    ['B WRONG_RATE corrected'],
    ['A DUPLICATE_SESSION open'],
  ]);
  await releaseAllAnswers(s.ctx);
  await expect(s.resolve(second, 'upheld')).rejects.toThrow('owed twice');
  expect(await s.position('outbound')).toEqual({ owed: '2.20', disputed: '1.10' });
});

test('a revision withdraws what it leaves out, and settled sessions keep their outcome', async () => {
  const s = await knowing('A', 'B', 'C', 'D', 'E');
  const file = await s.receive(1, [dear('A'), dear('B'), dear('C'), dear('D'), billed('E')]);
  await releaseAnswer(s.ctx, file.id);
  await s.resolve(file, 'settled', { amount: '1.65', where: eq(differences.multiSessionId, 'A') });
  const revision = await s.receive(1, [billed('A'), billed('B'), dear('C')], { revision: 2 });
  expect(await s.verdicts(file)).toEqual([
    'A WRONG_RATE settled',
    'B WRONG_RATE replaced',
    'C WRONG_RATE replaced',
    'D WRONG_RATE withdrawn',
  ]);
  expect(await s.position('outbound')).toEqual({ owed: '2.75', disputed: '2.20' });
  expect(await owedChargeLines(s.t.db, [file.id, revision.id])).toMatchObject([
    { chargeableUsage: '2', charge: '2.50' },
  ]);
  expect(await releaseAnswer(s.ctx, revision.id)).toMatchObject({ rejectedSessions: 1 });
  expect((await s.verdicts(file)).slice(1, 3)).toEqual(['B WRONG_RATE corrected', 'C WRONG_RATE replaced']);
  expect(await s.receive(1, [], { revision: 2 })).toMatchObject({ fileErrors: [{ code: 'INVALID_SEQUENCE' }] });
});

test('a settled amount is spread so that the sessions add up to it', async () => {
  const s = await scenario();
  const file = await s.receive(1, [billed('A'), billed('B'), billed('C')]);
  await releaseAnswer(s.ctx, file.id);
  await expect(s.resolve(file, 'settled', { amount: '3.31' })).rejects.toThrow('lies between');
  await s.resolve(file, 'settled', { amount: '1.10' });
  const rows = await s.t.db.select().from(differences).orderBy(differences.recordNumber);
  expect(rows.map((row) => `${row.settledCharge}+${row.settledTax}`)).toEqual(['0.34+0.04', '0.33+0.03', '0.33+0.03']);
  expect(await s.position('outbound')).toEqual({ owed: '1.10', disputed: '0.00' });
});

test('a verdict by hand outlasts later accounting, and cannot make a session count twice', async () => {
  const s = await knowing('A');
  const file = await s.receive(1, [billed('A'), billed('A'), billed('B'), billed('C')]);
  const override = (verdict, record) =>
    overrideVerdicts(s.ctx, {
      fileId: file.id,
      verdict,
      code: 'NOT_AUTHORIZED',
      reason: 'Checked.',
      where: sql`billed_sessions.record_number = ${record}`,
    });
  await expect(override('accept', 2)).rejects.toThrow('owed twice');
  await override('accept', 3);
  await override('reject', 4);
  await s.ingest(outbound('C'));
  expect(await s.verdicts(file)).toEqual([
    'A DUPLICATE_SESSION open',
    'B UNKNOWN_SESSION accepted',
    'C NOT_AUTHORIZED open',
  ]);
  await override('automatic', 4);
  expect(await s.position('outbound')).toEqual({ owed: '3.30', disputed: '1.10' });
});

test('less usage than ours is accepted as billed, and shown', async () => {
  const s = await scenario();
  await s.ingest(outbound('A', { download: 5_000_000, time: NOON }));
  expect(await s.verdicts(await s.receive(1, [billed('A')]))).toEqual(['A UNDER_BILLED accepted']);
  expect(await s.position('outbound')).toEqual({ owed: '1.10', disputed: '0.00' });
});

test('an answer waits for its rate, and says so', async () => {
  const s = await scenario(setup([version({}, { iotCurrency: 'USD' })]));
  await s.ingest(outbound('A'));
  await s.receive(1, [billed('A')]);
  expect(await releaseAllAnswers(s.ctx)).toMatchObject({
    files: [],
    waiting: [{ reason: expect.stringContaining('EUR to USD rate') }],
  });
  await importRates(s.ctx, [{ date: '2026-09-23', base: 'EUR', quote: 'USD', rate: '1' }], 'test');
  expect(await releaseAllAnswers(s.ctx)).toMatchObject({ files: [{ kind: 'Ack' }] });
});

test("a partner's login takes only its own files, and learns no draft verdict", async () => {
  const s = await scenario();
  await expect(receiveBill(s.t.ctx('partner', 'OTHERS'), x5(1, []))).rejects.toThrow('cannot come this way');
  expect((await receiveBill(s.t.ctx('partner', 'THEMOP'), x5(1, [billed('A')]))).message).toBe(
    '1 session for 1.10 EUR. The answer will follow.',
  );
});

test('a large file, which Postgres sifts first, gets the verdicts that a small one would', async () => {
  const s = await scenario();
  const ids = Array.from({ length: 5000 }, (_, n) => `M${n}`);
  const barred = { cui: 'gone' };
  await s.ingest(...[...ids, 'Dear', 'More', 'Less'].map((id) => outbound(id)), outbound('Barred', barred));
  const earlier = { time: NOON - 3 * 86_400 };
  await s.ingest(
    outbound('Old', earlier),
    outbound('OldBarred', { ...earlier, ...barred }),
    outbound('Renamed', barred),
  );
  await barSubscriber(s.ctx, { subscriber: 'gone', since: '2026-10-01T00:00:00Z' });
  await s.receive(1, [billed('M7')]);
  const odd = [
    billed('M9'),
    dear('Dear'),
    billed('More', { download: 2e6 }),
    billed('Less', { download: 9e5 }),
    billed('Barred', barred),
    billed('New'),
    billed('Old', earlier),
    billed('OldBarred', earlier),
    billed('Renamed'),
  ];
  expect(await s.verdicts(await s.receive(2, [...ids.map((id) => billed(id)), ...odd]))).toEqual([
    'M7 DUPLICATE_SESSION open',
    'M9 DUPLICATE_SESSION open',
    'Dear WRONG_RATE open',
    'More USAGE_MISMATCH open',
    'Less UNDER_BILLED accepted',
    'Barred NOT_AUTHORIZED open',
    'New UNKNOWN_SESSION open',
    'OldBarred NOT_AUTHORIZED open',
    'Renamed NOT_AUTHORIZED open',
  ]);
});
