import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sessions } from '@/db/schema/sessions';
import { disturbedTraffic, NOON, record } from '@/lib/usage/accounting/testing/records';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { ingestAccounting } from './ingest-accounting';
import { refreshBooks } from './refresh-books';
import { inbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';

test('the order, repetition and splitting of records change nothing that is stored', async () => {
  const s = await scenario();
  const stored = async (files) => {
    await s.t.db.execute(sql`delete from sessions`);
    await s.t.db.execute(sql`delete from daily_usage`);
    for (const file of files) await s.ingest(...file);
    return [
      [...(await s.t.db.execute(sql`select * from sessions order by multi_session_id, partner, direction`))],
      [
        ...(await s.t.db.execute(
          sql`select direction, day, sessions, upload, download, duration, round(amount, 2) from daily_usage order by 1, 2`,
        )),
      ],
    ];
  };
  await fc.assert(
    fc.asyncProperty(disturbedTraffic, async ({ records, files }) => {
      const clean = await stored([records]);
      expect(clean[0].length).toBeGreaterThan(0);
      expect(await stored(files)).toEqual(clean);
    }),
    { seed: 20261030, numRuns: 25 },
  );
});

test('sessions that cross the batches of one large import are whole', async () => {
  const s = await scenario();
  const ids = Array.from({ length: 2500 }, (_, n) => `M${n}`);
  const stops = ids.map((id) => inbound(id, { download: undefined }));
  await s.ingest(...stops, ...ids.map((id) => inbound(id, { status: 'Interim', time: NOON - 300, duration: 300 })));
  expect([...(await s.t.db.execute(sql`select sessions, download from daily_usage`))]).toEqual([
    { sessions: '2500', download: '2500000000' },
  ]);
});

test('a Stop without its Acct-Multi-Session-Id joins its session, in either order', async () => {
  const records = [
    inbound('A', { status: 'Interim', time: NOON - 300, duration: 300 }),
    inbound('A', { multiSessionId: undefined }),
  ];
  for (const order of [records, records.toReversed()]) {
    const s = await scenario();
    for (const each of order) await s.ingest(each);
    expect(await s.t.db.select().from(sessions)).toMatchObject([{ multiSessionId: 'A', state: 'closed' }]);
  }
});

test('sessions at home and of the 3GPP core are counted, not kept', async () => {
  const s = await scenario();
  const result = await s.ingest(
    inbound('A', { username: 'a@us.example' }),
    inbound('B', { username: '0@nai.epc.mnc001.mcc001.3gppnetwork.org' }),
  );
  expect(result).toMatchObject({ sessions: 0, notRoaming: 1, epc: 1 });
  expect(await s.t.db.$count(sessions)).toBe(0);
});

test('a session waits in suspense until its partner, agreement and rate are there', async () => {
  const full = setup([version({}, { iotCurrency: 'USD' })]);
  const s = await scenario({ ...full, operators: full.operators.slice(0, 1), agreements: [] });
  const session = async () => {
    await refreshBooks(s.ctx);
    return (await s.t.db.select().from(sessions))[0];
  };
  await s.ingest(inbound('A'));
  expect(await session()).toMatchObject({ suspense: 'unknown_home' });
  await importSetup(s.ctx, { ...full, agreements: [] });
  expect(await session()).toMatchObject({ suspense: 'no_agreement', partner: 'THEMOP' });
  await importSetup(s.ctx, full);
  expect(await session()).toMatchObject({ suspense: 'no_rate' });
  await importRates(s.ctx, [{ date: '2026-09-23', base: 'EUR', quote: 'USD', rate: '1.25' }], 'test');
  expect(await session()).toMatchObject({ suspense: null, charge: '0.80', tax: '0.08' });
});

test('an import that fails part way leaves nothing', async () => {
  const s = await scenario();
  function* broken() {
    yield Array.from({ length: 7000 }, (_, n) => inbound(`M${n}`));
    throw new Error('cut short');
  }
  await expect(ingestAccounting(s.ctx, broken(), 'test')).rejects.toThrow('cut short');
  expect(await s.t.db.$count(sessions)).toBe(0);
});

test('text with tabs, backslashes and line breaks is stored as it came', async () => {
  const s = await scenario();
  const odd = 'a\t\\N"\n\'<&>';
  await s.ingest(record({ multiSessionId: odd, sessionId: odd, cui: odd }));
  expect(await s.ingest(record({ multiSessionId: odd, sessionId: odd, cui: odd }))).toMatchObject({ changed: 0 });
  expect(await s.t.db.select().from(sessions)).toMatchObject([{ multiSessionId: odd, subscriber: odd }]);
});

test('finance and partners may not import accounting', async () => {
  const s = await scenario();
  for (const role of ['finance', 'partner'])
    await expect(ingestAccounting(s.t.ctx(role), [], 'test')).rejects.toThrow('role');
});
