import { describe, expect, test } from 'vitest';
import { callLinks, clearingFiles } from '@/db/schema/clearing';
import { imports } from '@/db/schema/imports';
import { adjustments } from '@/db/schema/settlement';
import { readDiff } from '@/lib/clearing/diff/read-diff';
import { readSession } from '@/lib/clearing/diff/read-session';
import { disputeFindings } from '@/lib/clearing/disputes/open-case';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { readOutline } from '@/lib/clearing/review/file-content';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { barSubscriber } from '@/lib/contracts/partners/barred';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { Forbidden } from '@/lib/core/errors/refusal';
import { postAmendments } from '@/lib/workflows/amending/post-amendments';
import { importFile } from '@/lib/workflows/importing/import-file';
import { eraseInContent, mentionsAny } from '@/lib/workflows/privacy/erase-content';
import { takeBack } from '@/lib/workflows/taking-back/take-back';
import { withdrawImport } from '@/lib/workflows/taking-back/withdraw-import';
import { NETWORK, version } from '../testing/scenario';
import { ber, call, IMSI, long, numbersOf, tapFile, textsOf, valuesOf, voice } from '../testing/tap-files';
import { gateway, onWifi, tapScenario, tapSetup, tapVersion } from '../testing/tap-scenario';
import { NOON } from '@/lib/usage/accounting/testing/records';
import { positions } from '@/lib/settlement/books/positions';

const later = (minutes) => new Date(Date.parse('2026-10-10T11:50:00Z') + minutes * 60_000).toISOString();

test('without any accounting, prices and duplicates are checked, and voice is owed as billed', async () => {
  const s = await tapScenario();
  const events = [
    call(1),
    voice(2000, 200),
    call(2, { charge: 1500 }),
    call(3, { tax: 190 }),
    call(1),
    call(1, { level3: 1 }),
    call(4, { charge: 900 }),
    call(5, { fee: 70 }),
  ];
  const file = await s.take(1, events);
  expect(await s.verdicts(file)).toEqual([
    '3 WRONG_RATE open',
    '4 WRONG_TAX open',
    '5 DUPLICATE_SESSION open',
    '7 UNDER_BILLED accepted',
  ]);
  expect(file).toMatchObject({
    name: 'CDTHEM1USUS100001',
    period: '2026-10',
    unrated: [{ event: 'Call made', count: 1, amount: '2.200' }],
    owedUnrated: '2.07',
  });
  expect(file.message).toBe(
    '8 events for 10.500 EUR. We would return 3, worth 3.940 EUR. Not checked (voice, SMS and the like): 1. We hold no accounting, so only prices were checked.',
  );
  expect(await s.position('outbound')).toEqual({ owed: '6.56', disputed: '3.94' });

  const answer = await s.release(file);
  const rap = await s.items(answer);
  expect(answer.name).toBe('RCUSUS1THEM100001');
  expect(numbersOf(rap, 519)).toEqual([200, 200, 255]);
  expect(valuesOf(rap, 549).map((path) => numbersOf(path, 546))).toEqual([
    [1, 3, 14, 121, 70, 69, 64, 63, 62],
    [1, 3, 14, 121, 70, 69, 214, 213, 397],
    [1, 3, 14],
  ]);
  expect(valuesOf(rap, 549).map((path) => numbersOf(path, 547))).toEqual([[3, 1, 1], [4, 1, 1], [5]]);
  expect(valuesOf(rap, 14).map((each) => ber([14, each]))).toEqual([2, 3, 4].map((place) => ber(events[place].item)));
  expect(textsOf(rap, 163).slice(0, 3)).toEqual(['IOTDate:20260101', 'ExpCharge:1000', 'Calculation:1 MB x 1 EUR']);
  expect([533, 528, 553].flatMap((tag) => numbersOf(rap, tag))).toEqual([3500, 3, 440]);

  const ack = ber([535, [[196, 'THEM1'], [182, 'USUS1'], [181, '00001'], long(516, later(0))]]);
  expect((await s.bring(ack)).message).toBe('It acknowledges RCUSUS1THEM100001.');
  expect((await s.bring(ack)).status).toBe('repeat');
  expect(await s.problems()).toEqual([]);
});

test('a file of which nothing is returned gets no answer, and is a repeat under any name and length form', async () => {
  const s = await tapScenario();
  const file = await s.take(1, [call(1)]);
  expect(await s.release(file)).toBeUndefined();
  expect(await getFile(s.ctx, file.id)).toMatchObject({ state: 'unreturned' });
  expect(
    (await s.bring(tapFile(1, [call(1)], { isIndefinite: () => true }), 'CDTHEM1USUS100001_x.tap312')).status,
  ).toBe('repeat');
  expect(await s.take(2, [], { cutOff: '2026-10-11T23:59:59Z', available: '2026-10-12T01:00:00Z' })).toMatchObject({
    status: 'taken',
    day: '2026-10-11',
    currency: 'EUR',
  });
});

test('a corrected call ends the dispute over the one that was returned', async () => {
  const s = await tapScenario();
  const first = await s.take(1, [call(1, { charge: 1500 }), call(2)]);
  await s.release(first);
  const second = await s.take(2, [call(1, { rap: '00001' }), call(2)]);
  await s.release(second);
  expect([await s.verdicts(first), await s.verdicts(second)]).toEqual([
    ['1 WRONG_RATE corrected'],
    ['2 DUPLICATE_SESSION open'],
  ]);
  expect(await s.position('outbound')).toEqual({ owed: '2.20', disputed: '1.10' });
  expect(await s.problems()).toEqual([]);
});

test('whole-file faults are fatal returns that quote the group at fault, and skipped numbers one missing return', async () => {
  const s = await tapScenario();
  const fatal = async (...args) => {
    const rap = await s.items(await s.release(await s.take(...args)));
    const [[[, number], [where, held]]] = valuesOf(rap, 539);
    return [String(number), where, held.map(([tag]) => tag), numbersOf(rap, 546).at(-1), ...numbersOf(rap, 519)];
  };
  expect(await fatal(1, [call(1)], { totals: { tax: 1 } })).toEqual(['00001', 513, [15, 520], 226, 100]);
  expect(await fatal(2, [call(2)], { totals: { count: 2 } })).toEqual(['00002', 513, [15, 520], 43, 100]);
  expect(await fatal(3, [call(3)], { currency: 'USD' })).toEqual(['00003', 512, [5, 520], 210, 200]);
  expect(await fatal(4, [call(undefined)])).toEqual(['00004', 542, [520], 114, 30]);
  expect(await fatal(5, [call(5)], { places: 7 })).toEqual(['00005', 512, [5, 520], 244, 20]);
  expect(await fatal(6, [], { recipient: 'OTHER' })).toEqual(['00006', 552, [2, 520], 182, 20]);
  expect(await s.position('outbound')).toEqual({ owed: '0.00', disputed: '0.00' });

  // It keeps its number and its times.
  await s.release(await s.take(1, [call(1)], { rap: '00001' }));
  expect(await fatal(1, [call(7)], { available: '2026-10-12T01:00:00Z' })).toEqual(['00001', 517, [4, 520], 109, 201]);
  expect(await s.position('outbound')).toEqual({ owed: '1.10', disputed: '0.00' });

  await s.take(9, []);
  await s.take(500, [], { sender: 'THEM2' });
  const { files, count, waiting } = await releaseAllAnswers(s.ctx);
  const rap = await s.items(files[0]);
  expect([files.length, count, waiting, textsOf(rap, 532), textsOf(rap, 518)]).toEqual([
    1,
    5,
    [],
    ['00006'],
    ['00008'],
  ]);
  expect(await s.problems()).toEqual([]);
});

test('it is refused, and nothing is kept, until the sender and the format are on record', async () => {
  const s = await tapScenario(tapSetup([version()]));
  expect((await s.bring(tapFile(1, [call(1)], { sender: 'NOONE' }))).message).toBe(
    'No operator has the TADIG code NOONE. Add it to the partner, and bring the file again.',
  );
  expect((await s.bring(tapFile(1, [call(1)]))).message).toContain(
    'The agreement has THEMOP bill October 2026 by X5, not by TAP.',
  );
  const asOther = await importFile(s.ctx, { name: 'f', bytes: tapFile(1, []), allowedSenders: ['OTHERS'] });
  expect(asOther.message).toContain('whose files cannot come this way');
  expect(await s.t.db.$count(clearingFiles)).toBe(0);
});

test('the file’s own places hold, and so do rounding as agreed and the rate of the call’s month', async () => {
  const s = await tapScenario(tapSetup([tapVersion({}, { iotCurrency: 'USD', taxes: [] })]));
  const rate = (date, value) => ({ date, base: 'EUR', quote: 'USD', rate: value });
  const priced = (charges, start) => charges.map((charge, place) => call(place, { charge, tax: 0, start }));
  const october = await s.take(1, priced([666_667, 667_000, 666_668]), { places: 6 });
  expect(october.status).toBe('waiting');
  await importRates(s.ctx, [rate('2026-09-23', '1.5'), rate('2026-10-23', '2')], 'test');
  await refreshBooks(s.ctx);
  expect(await s.verdicts(october)).toEqual(['3 WRONG_RATE open']);
  const events = [...priced([500, 667], '2026-10-31T20:00:00Z'), ...priced([500, 667], '2026-11-01T00:10:00Z')];
  const november = await s.take(2, events, { available: '2026-11-01T01:00:00Z' });
  expect([november.period, await s.verdicts(november)]).toEqual(['2026-11', ['4 WRONG_RATE open']]);
  expect((await readDiff(s.ctx, november.id)).causes).toMatchObject([{ kind: 'exchange_rate' }]);
});

describe('against our accounting', () => {
  test('an excess, an unknown call and a barred subscriber are findings, owed until one step disputes them', async () => {
    const s = await tapScenario();
    await s.ingest(
      gateway(1),
      gateway(2, { download: 2e6, duration: 1200, time: NOON + 600 }),
      gateway(3, { imsi: '001019999999999' }),
      gateway(6, { upload: 3e6, download: 1e6 }),
      gateway(9),
    );
    await barSubscriber(s.ctx, { subscriber: '001019999999999', since: new Date(0) });
    const swapped = call(6, { up: 1e6, down: 3e6, charge: 4000 });
    const first = await s.take(1, [
      call(1),
      call(2),
      call(3, { imsi: '001019999999999' }),
      call(4),
      call(5, { level1: 11 }),
      swapped,
    ]);
    const second = await s.take(2, [call(2, { start: later(20) }), call(2, { start: later(10) })]);
    expect(await s.verdicts(first)).toEqual([
      '3 NOT_AUTHORIZED accepted',
      '4 UNKNOWN_SESSION accepted',
      '6 USAGE_MISMATCH accepted',
    ]);
    expect(await s.verdicts(second)).toEqual(['1 USAGE_MISMATCH accepted']);
    expect((await readSession(s.ctx, second.id, 1)).difference.detail).toBe(
      'Download is 3000000 bytes; we recorded 2000000. That is with the earlier calls of its connection.',
    );
    const diff = await readDiff(s.ctx, first.id);
    expect([diff.causes, diff.findings.map(({ kind }) => kind).sort(), diff.unbilled.sessions]).toEqual([
      [],
      ['not_authorized', 'swapped', 'unexplained'],
      1,
    ]);

    expect(await s.release(first)).toBeUndefined();
    expect(await s.position('outbound')).toEqual({ owed: '12.10', disputed: '0.00' });
    const partner = s.t.ctx('partner', 'THEMOP');
    expect(await getFile(partner, first.id)).toMatchObject({ state: 'unreturned', byCode: [] });
    expect(await readDiff(partner, first.id)).toMatchObject({ causes: [], findings: [] });
    await expect(disputeFindings(partner, { fileId: first.id })).rejects.toThrow(Forbidden);
    await expect(disputeFindings(s.ctx, { fileId: first.id, shown: 'stale' })).rejects.toThrow(
      'changed while you were looking',
    );
    expect(await disputeFindings(s.ctx, { fileId: first.id })).toMatchObject({ sessions: 3, amount: '6.6' });
    expect(await s.position('outbound')).toEqual({ owed: '5.50', disputed: '6.60' });
    expect(await s.problems()).toEqual([]);
  });

  test('Wi-Fi calls are found by name and time, also among anonymous ones and in parts', async () => {
    const s = await tapScenario();
    const nai = 'anonymous@us.example';
    await s.ingest(
      onWifi('A', { username: nai, mac: '020000000001' }),
      onWifi('B', { username: nai, mac: '020000000002', download: 3e6, duration: 1800, time: NOON + 1230 }),
      onWifi('C', { username: 'Named@us.example', download: 5e6, duration: 7200, time: NOON + 3600 }),
    );
    const parts = [0.5, 10.5, 20.5].map((minutes) => call(2, { nai, down: 999_999, start: later(minutes) }));
    const file = await s.take(1, [
      call(1, { nai, start: later(0.05) }),
      ...parts,
      call(3, { nai, start: later(12) }),
      call(4, { nai: 'named@us.example' }),
    ]);
    expect(await s.verdicts(file)).toEqual(['5 UNKNOWN_SESSION accepted']);
    const links = await s.t.db.select().from(callLinks).orderBy(callLinks.recordNumber);
    expect(links.map(({ multiSessionId }) => multiSessionId).join('')).toBe('ABBBC');
  });

  test('findings follow accounting that comes after the answer, and returns stand', async () => {
    const s = await tapScenario();
    const file = await s.take(1, [call(1), call(2), call(3, { charge: 1500 })]);
    await s.release(file);
    await s.ingest(gateway(1));
    expect(await s.verdicts(file)).toEqual(['2 UNKNOWN_SESSION accepted', '3 WRONG_RATE open']);
    await s.ingest(gateway(2, { status: 'Interim', download: 1000, duration: 60, time: NOON - 540 }), gateway(3));
    expect(await s.verdicts(file)).toEqual(['3 WRONG_RATE open']);
    await s.ingest(gateway(2, { download: 2000 }));
    expect(await s.verdicts(file)).toEqual(['2 USAGE_MISMATCH accepted', '3 WRONG_RATE open']);
    expect(await s.problems()).toEqual([]);
  });

  test('a large file gets the same verdicts in one pass', async () => {
    const s = await tapScenario();
    const ids = Array.from({ length: 5000 }, (_, id) => id);
    await s.ingest(...ids.slice(1).map((id) => gateway(id)));
    const file = await s.take(1, [
      ...ids.map((id) => call(id, { charge: id === 7 ? 1010 : 1000 })),
      call(8),
      call(9, { start: later(5) }),
    ]);
    expect(await s.verdicts(file)).toEqual([
      '1 UNKNOWN_SESSION accepted',
      '8 WRONG_RATE open',
      '5001 DUPLICATE_SESSION open',
      '5002 USAGE_MISMATCH accepted',
    ]);
    expect(numbersOf(await s.items(await s.release(file)), 72)).toEqual([7, 8]);
  });

  test('a plan that a call cannot show is taken from our record, and without one may fit', async () => {
    const plan = (name, when, price) => ({ name, when, tariffs: [{ ...NETWORK.tariffs[0], price }] });
    const s = await tapScenario(
      tapSetup([
        tapVersion(
          {},
          { plans: [plan('IoT', { accessPoints: ['iot'] }, '0.5'), plan('Gold', { qos: ['gold'] }, '2')] },
        ),
      ]),
    );
    await s.ingest(gateway(1, { filterId: 'gold' }), gateway(2));
    const [dear, level1] = [{ charge: 2000 }, 11];
    const file = await s.take(1, [
      call(1, dear),
      call(2, dear),
      call(3, { ...dear, level1 }),
      call(4, { apn: 'iot', level1 }),
    ]);
    expect(await s.verdicts(file)).toEqual(['2 WRONG_RATE open', '4 WRONG_RATE open']);
  });
});

test('monthly terms and a backdated price leave voice and fees alone', async () => {
  const monthly = { volume: { kind: 'graduated', tiers: [{ price: '0.4' }] } };
  const s = await tapScenario(tapSetup([tapVersion({}, { monthly })]));
  await s.release(await s.take(1, [call(1, { fee: 70 }), voice(5000)]));
  const [{ outbound }] = await positions(s.ctx, { period: '2026-10' });
  expect([outbound.charges, outbound.terms.map(({ charge }) => charge)]).toEqual(['6.07', ['-0.600']]);

  await importSetup(
    s.ctx,
    tapSetup([
      tapVersion({}, { monthly }),
      tapVersion({ effectiveFrom: '2026-10-01' }, { tariffs: [{ ...NETWORK.tariffs[0], price: '0.25' }] }),
    ]),
  );
  await postAmendments(s.ctx);
  expect((await s.t.db.select().from(adjustments)).map(({ charge }) => charge)).toEqual(['-0.750']);
});

test('a withdrawn file takes its links along, and an erased subscriber is in no stored content', async () => {
  const s = await tapScenario();
  await s.ingest(gateway(1));
  await s.take(1, [call(1)]);
  const [{ id }] = await s.t.db.select().from(imports);
  await takeBack(s.ctx, withdrawImport(id), { reason: 'Wrong file' });
  expect([await s.t.db.$count(callLinks), await s.t.db.$count(clearingFiles)]).toEqual([0, 0]);

  const [file, fatal] = [
    await s.take(1, [call(1, { charge: 1500 })]),
    await s.take(2, [call(2)], { totals: { count: 9 } }),
  ];
  const answer = await s.release(file);
  expect(await mentionsAny(s.t.db, fatal, [IMSI])).toBe(true);
  await s.t.db.transaction((tx) => eraseInContent(tx, file, []));
  expect([
    await mentionsAny(s.t.db, file, [IMSI]),
    await mentionsAny(s.t.db, answer, [IMSI]),
    await readOutline(s.ctx, file.id, 1),
  ]).toEqual([false, false, undefined]);
});
