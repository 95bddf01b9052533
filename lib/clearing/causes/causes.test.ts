import { and, eq } from 'drizzle-orm';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { differences } from '@/db/schema/clearing';
import type { Tariff } from '@/lib/contracts/agreements/terms/contract';
import { clearDay } from '@/lib/clearing/send/clear-day';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { DEMO_PARTNERS, SELF } from '@/lib/demo/cast';
import { bill } from '@/lib/demo/faults';
import { partnerAnswer, sessionsSentIn } from '@/lib/demo/partner-files';
import { recordsOf, visitsOn, type Visit } from '@/lib/demo/traffic';
import { add, divide, multiply, subtract, sum } from '@/lib/core/money/decimal';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import { createScene, DAY, type Scene } from '@/lib/clearing/testing/scene';
import { groupByCause } from './group-by-cause';

let scene: Scene;
beforeEach(async () => void (scene = await createScene()));
afterEach(() => scene.close());

const total = (session: BilledSession) => add(session.taxableAmount, ...session.taxes.map(({ value }) => value));
const kindsIn = async (fileId: number) =>
  (await groupByCause(scene.db, fileId)).map(({ kind, sessions }) => [kind, sessions]);
const tariffs = (basis: RatingBasis, change: (tariff: Tariff) => Partial<Tariff>): RatingBasis => ({
  ...basis,
  network: { ...basis.network, tariffs: basis.network.tariffs.map((tariff) => ({ ...tariff, ...change(tariff) })) },
});
const taxed = (basis: RatingBasis, rate: string): RatingBasis => ({
  ...basis,
  network: { ...basis.network, taxes: [{ id: '1', type: 'National', rateType: 'V', rate }] },
});

describe('a mistake in rating', () => {
  test.each<[string, string, string, (agreed: RatingBasis) => RatingBasis, boolean, string]>([
    [
      'an earlier price',
      'earlier_version',
      'JPNSOR',
      (b) => tariffs(b, () => ({ price: '7.20' })),
      false,
      'version of 2026-08-01',
    ],
    [
      'a rate that the header states',
      'exchange_rate',
      'BRAMAR',
      (b) => ({ ...b, exchangeRate: '5.010000' }),
      true,
      '5.010000',
    ],
    ['no conversion', 'exchange_rate', 'BRAMAR', (b) => ({ ...b, exchangeRate: '1' }), false, 'no conversion'],
    [
      'a decimal kilobyte',
      'kilobyte',
      'MYSKIL',
      (b) => ({ ...b, kilobyte: 1000 }),
      false,
      '1000 bytes instead of the agreed 1024',
    ],
    [
      'swapped prices',
      'swapped',
      'DEUELB',
      (b) => tariffs(b, ({ unit }) => ({ unit: unit === 'M1' ? 'M2' : 'M1' })),
      false,
      'upload priced as download',
    ],
    ['an increment', 'increment', 'DEUELB', (b) => tariffs(b, () => ({ increment: 50 })), false, 'steps of 50'],
    ['a tax that the header states', 'tax_rate', 'DEUELB', (b) => taxed(b, '21'), true, '21%'],
    ['a tax that the header does not state', 'tax_rate', 'DEUELB', (b) => taxed(b, '22.5'), false, '22.5%'],
  ])('%s is named, with the amount at stake', async (_, kind, partner, mistake, inHeader, words) => {
    const { visits, agreed, record, send } = await scene.dayOn(partner, 30);
    await record(visits);
    const wrong = mistake(agreed);
    const fileId = await send(
      visits.map((visit) => bill(visit, wrong)),
      inHeader ? { stated: wrong } : {},
    );

    const groups = await groupByCause(scene.db, fileId);
    expect(groups.map((group) => group.kind)).toEqual([kind]);
    expect(groups[0].sentence).toContain(words);
    const rows = await scene.db
      .select()
      .from(differences)
      .where(and(eq(differences.fileId, fileId), groups[0].where));
    expect(rows.length).toBeGreaterThan(25);
    const excess = rows.map(({ recordNumber }) =>
      subtract(total(bill(visits[recordNumber - 1], wrong)), total(bill(visits[recordNumber - 1], agreed))),
    );
    expect(groups[0]).toMatchObject({ sessions: rows.length, atStake: sum(excess) });
  });

  test('a file of several batches is explained to its end', { timeout: 120_000 }, async () => {
    const { visits, agreed, record, send } = await scene.dayOn('JPNSOR', 2100);
    await record(visits);
    const [old, overtaxed] = [tariffs(agreed, () => ({ price: '7.20' })), taxed(agreed, '15')];
    const fileId = await send(visits.map((visit, index) => bill(visit, index < 2050 ? old : overtaxed)));
    expect(await kindsIn(fileId)).toEqual([
      ['earlier_version', 2050],
      ['tax_rate', 50],
    ]);
  });

  test("a partner's reject of our bill is explained by its own mistake", async () => {
    const partner = DEMO_PARTNERS[0];
    const visits = visitsOn(scene.random, DAY, 8, { home: partner, visited: SELF });
    await ingestAccounting(scene.admin, [visits.flatMap((visit) => recordsOf(visit, SELF))], 'detail');
    const [file] = (await clearDay(scene.admin, { day: DAY, partner: 'JPNSOR' })).files;
    const theirs = taxed(await scene.stage.agreed('JPNSOR', 'inbound', DAY, '2026-10'), '2');
    const rejects = (await sessionsSentIn(scene.db, file)).map((session, index) => {
      const homeSession = bill(session, theirs);
      return {
        code: 'WRONG_TAX' as const,
        detail: 'Too much tax.',
        recordNumber: index + 1,
        expectedAmount: total(homeSession),
        session,
        homeSession,
      };
    });
    const name = scene.stage.nextName('DRC', 'JPNSOR');
    await scene.stage.deliver(
      await partnerAnswer(file, name, scene.stage.time('2026-10-25', 12), rejects),
      '2026-10-25',
      12,
    );
    expect(await groupByCause(scene.db, file.id)).toMatchObject([
      { kind: 'tax_rate', sessions: 8, sentence: expect.stringMatching(/Sora Mobile.* 2%/) },
    ]);
  });
});

describe('a mistake in usage', () => {
  test.each<[string, (visit: Visit) => Partial<Visit>]>([
    ['swapped', ({ upload, download }) => ({ upload: download, download: upload })],
    ['gigawords', ({ download }) => ({ download: download + 2 * 2 ** 32 })],
    [
      'kilobyte',
      ({ upload, download }) => ({
        upload: Math.round(upload / 1000) * 1024,
        download: Math.round(download / 1000) * 1024,
      }),
    ],
  ])('%s is named, but not where the charge does not follow from it', async (kind, mistake) => {
    const { visits, agreed, record, send } = await scene.dayOn('JPNSOR', 10);
    await record(visits);
    const overpriced = tariffs(agreed, () => ({ price: '9.99' }));
    const fileId = await send(
      visits.map((visit, index) =>
        bill(index < 4 ? { ...visit, ...mistake(visit) } : visit, index === 3 ? overpriced : agreed),
      ),
    );
    expect((await kindsIn(fileId)).sort()).toEqual([
      [kind, 3],
      ['unexplained', 1],
    ]);
  });
});

test('a file billed again names the earlier file', async () => {
  const { visits, agreed, record, send } = await scene.dayOn('MYSKIL', 6);
  await record(visits);
  const sessions = visits.map((visit) => bill(visit, agreed));
  await send(sessions);
  expect(await groupByCause(scene.db, await send(sessions))).toMatchObject([
    {
      kind: 'billed_again',
      sessions: 6,
      atStake: sum(sessions.map(total)),
      sentence: expect.stringContaining('DCC_MYSKILUSAMER_000001'),
    },
  ]);
});

describe('a gap in our accounting', () => {
  test('is named for one NAS, and is gone once the accounting arrives', async () => {
    const { visits, agreed, record, send } = await scene.dayOn('KWTSAH', 40);
    const lost = visits.filter(({ nas }) => nas === 'asngw2.sahil.example');
    await record(visits.filter((visit) => !lost.includes(visit)));
    const fileId = await send(visits.map((visit) => bill(visit, agreed)));
    expect(await groupByCause(scene.db, fileId)).toMatchObject([
      { kind: 'accounting_gap', sessions: lost.length, sentence: expect.stringContaining('at asngw2.sahil.example') },
    ]);
    await record(lost);
    expect(await groupByCause(scene.db, fileId)).toEqual([]);
  });

  test('is named for some hours, apart from a session lost by itself', async () => {
    const { visits, agreed, record, send } = await scene.dayOn('KWTSAH', 60);
    await record(visits.filter((_, index) => index !== 3 && (index < 30 || index >= 42)));
    const groups = await groupByCause(scene.db, await send(visits.map((visit) => bill(visit, agreed))));
    expect(groups.map(({ title, sessions }) => [title, sessions])).toEqual([
      ['Gap in the accounting for some hours', 12],
      ['Unexplained: no record at the home operator', 1],
    ]);
  });
});

test.each(['JPNSOR', 'DEUELB', 'KWTSAH'])('no cause is named on random differences from %s', async (partner) => {
  const { between } = scene.random;
  const { visits, agreed, record, send } = await scene.dayOn(partner, 900);
  await record(visits.filter(() => between(1, 8) > 1));
  const more = (amount: string) =>
    divide(multiply(add(amount, '0.05'), String(between(1010, 1900))), '1000', agreed.decimalPlaces);
  const sessions = visits.map((visit) => {
    const right = bill(visit, agreed);
    const [first, ...rest] = right.charges;
    const charges = [{ ...first, charge: more(first.charge) }, ...rest];
    return [
      right,
      bill({ ...visit, download: Math.round((visit.download * between(1011, 3000)) / 1000) }, agreed),
      { ...right, charges, taxableAmount: sum(charges.map(({ charge }) => charge)) },
      { ...right, taxes: right.taxes.map((tax) => ({ ...tax, value: more(tax.value) })) },
    ][between(0, 3)];
  });
  const groups = await groupByCause(scene.db, await send(sessions));
  expect(groups.reduce((count, group) => count + group.sessions, 0)).toBeGreaterThan(450);
  expect(groups.filter(({ kind }) => kind !== 'unexplained')).toEqual([]);
});
