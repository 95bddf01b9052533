import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { readSession } from '@/lib/clearing/diff/read-session';
import { importFile } from '@/lib/workflows/importing/import-file';
import { inbound } from '../testing/scenario';
import { call, errors, numbersOf, rapFile, textsOf, valuesOf } from '../testing/tap-files';
import { tapScenario, tapSetup, tapVersion } from '../testing/tap-scenario';
import { NOON } from '@/lib/usage/accounting/testing/records';
import { clearDay } from './clear-day';
import { sendRevision } from './send-revision';
import { sendTestFile } from './send-test-file';

const ofGateway = {
  username: undefined,
  imsi: '999021234567890',
  chargingId: '4294967295',
  gateway: '192.0.2.9',
  mac: '4915112345678',
  accessPoint: 'internet',
};

async function sent(setupJson) {
  const s = await tapScenario(setupJson);
  await s.ingest(
    inbound('A'),
    inbound('B', { time: NOON + 1, upload: 5e9 }),
    inbound('C', { ...ofGateway, time: NOON + 2 }),
  );
  const [file] = await s.clear('2026-10-10');
  const calls = valuesOf(await s.items(file), 14);
  const severe = (place, ...error) => [540, [[109, '00001'], [14, calls[place - 1]], ...error]];
  return { ...s, file, severe };
}
const wrongPrice = (place) => errors(200, 1, [3, place], 14, 121, [70, 1], 69, [64, 1], 63, 62);

test('each session is one call, a day without any a notification, and the month is that of the day', async () => {
  const s = await sent();
  const tap = await s.items(s.file);
  expect(s.file).toMatchObject({ name: 'CDUSUS1THEM100001', kind: 'TAP', period: '2026-10', answerState: 'answered' });
  expect(tap[0][1].map(([tag]) => tag)).toEqual([4, 5, 6, 3, 15]);
  expect(valuesOf(tap, 129).map((bytes) => bytes.toString('hex'))).toEqual(['99902f', '99902f', '999021234567890f']);
  expect([numbersOf(tap, 259), numbersOf(tap, 72), textsOf(tap, 417), textsOf(tap, 400)]).toEqual([
    [100, 100, 10],
    [1, 2, 4294967295],
    ['a@them.example', 'a@them.example'],
    ['USUS1-THEM1', '192.0.2.9'],
  ]);
  expect([415, 226, 43].flatMap((tag) => numbersOf(tap, tag))).toEqual([5_003_000, 500_300, 3]);
  expect([227, 107].map((tag) => textsOf(valuesOf(tap, tag)[0], 16)[0])).toEqual(['20261010235959', '20261031235959']);
  expect(await s.position('inbound')).toEqual({ owed: '5503.30', disputed: '0.00' });

  const [notification] = await s.clear('2026-10-11');
  expect([notification.name, (await s.items(notification))[0][0]]).toEqual(['CDUSUS1THEM100002', 2]);
  await s.ingest(inbound('D', { time: NOON + 2 * 86_400 }));
  expect(numbersOf(await s.items((await s.clear('2026-10-12'))[0]), 72)).toEqual([4]);
  expect((await sendTestFile(s.ctx, { partner: 'THEMOP' })).name).toBe('TDUSUS1THEM100001');
  expect(await s.problems()).toEqual([]);
});

test('without a TADIG code the partner’s file waits, and says why', async () => {
  const given = tapSetup();
  delete given.operators[1].tadigCodes;
  const s = await tapScenario(given);
  expect((await clearDay(s.ctx, { day: '2026-10-10' })).waiting[0].reason).toBe(
    'The file for THEMOP waits. Them has no TADIG code, which a TAP file needs. Add it to that operator.',
  );
});

test('returns come in any number of RAPs, each is acknowledged, and a corrected call quotes its own', async () => {
  const s = await sent();
  const first = rapFile(41, [s.severe(1, wrongPrice(1), [551, [[163, 'ExpCharge:500']]])]);
  expect((await s.bring(first)).message).toBe(
    'It returns 1 call of CDUSUS1THEM100001. It is acknowledged in ACUSUS1THEM100041.',
  );
  expect((await s.bring(first)).status).toBe('repeat');
  // With no path, the call itself tells which it is.
  await s.bring(rapFile(42, [s.severe(3, errors(31)), s.severe(1, wrongPrice(1))]));
  expect(await s.verdicts(s.file)).toEqual(['1 WRONG_RATE open', '3 RETURNED open']);
  expect((await readSession(s.ctx, s.file.id, 1)).difference.expected).toBe('0.550');
  expect(await s.position('inbound')).toEqual({ owed: '5501.10', disputed: '2.20' });

  const corrected = await sendRevision(s.ctx, { fileId: s.file.id });
  const tap = await s.items(corrected);
  expect([corrected.name, corrected.period, textsOf(tap, 181), numbersOf(tap, 72)]).toEqual([
    'CDUSUS1THEM100002',
    '2026-11',
    ['00041', '00042'],
    [1, 4294967295],
  ]);
  expect(await s.position('inbound')).toEqual({ owed: '5503.30', disputed: '0.00' });
  await expect(sendRevision(s.ctx, { fileId: s.file.id })).rejects.toThrow(
    'None of these sessions can be billed again',
  );
  expect(await s.problems()).toEqual([]);
});

test('a file that is returned whole is not owed until it is sent again under its number', async () => {
  const s = await sent();
  await s.bring(
    rapFile(7, [
      [
        539,
        [
          [109, '00001'],
          [542, [errors(30, 1)]],
        ],
      ],
      [538, [[532, '00002']]],
    ]),
  );
  expect(await s.position('inbound')).toEqual({ owed: '0.00', disputed: '5503.30' });
  const again = await sendRevision(s.ctx, { fileId: s.file.id });
  const tap = await s.items(again);
  expect([again.name, again.period, textsOf(tap, 181), numbersOf(tap, 72)]).toEqual([
    s.file.name,
    '2026-10',
    ['00007'],
    [1, 2, 4294967295],
  ]);
  expect(await s.position('inbound')).toEqual({ owed: '5503.30', disputed: '0.00' });
  expect(await s.problems()).toEqual([]);
});

test('a RAP that returns what we never sent, or comes too late, changes nothing', async () => {
  const s = await sent(tapSetup([tapVersion({}, { acceptedAfterDays: 5 })]));
  const other = [540, [[109, '00001'], call(77).item, wrongPrice(2)]];
  expect((await s.bring(rapFile(1, [s.severe(1, wrongPrice(1)), other]))).message).toContain(
    'It returns a call with the charging ID 77, but CDUSUS1THEM100001 has no such call.',
  );
  expect(
    (
      await s.bring(
        rapFile(1, [
          [
            539,
            [
              [109, '00009'],
              [542, [errors(30)]],
            ],
          ],
        ]),
      )
    ).message,
  ).toContain('CDUSUS1THEM100009, which we have not sent');
  const late = await importFile(s.t.ctx('admin', null, '2026-11-20T10:00:00Z'), {
    name: 'f',
    bytes: rapFile(1, [s.severe(1, wrongPrice(1))]),
  });
  expect(late.message).toContain('has counted as accepted since');
  expect([await s.verdicts(s.file), await s.t.db.$count(clearingFiles)]).toEqual([[], 1]);
});

test('verify notices a return that has lost its verdict or its acknowledgement', async () => {
  const s = await sent();
  await s.bring(rapFile(1, [s.severe(1, wrongPrice(1))]));
  await s.t.db.delete(differences);
  await s.t.db.delete(clearingFiles).where(eq(clearingFiles.role, 'acknowledgement'));
  expect(await s.problems()).toEqual(
    expect.arrayContaining([
      'RCTHEM1USUS100001 was never acknowledged',
      'Record 1 of CDUSUS1THEM100001 was returned, but has no verdict',
    ]),
  );
});
