import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sessionsOf } from './build-sessions';
import { homeRealmOf, parseNai } from './nai';
import { packRecords, unpackRecords } from './pack-records';
import { disturbedTraffic, NOON, record, start, traffic } from './testing/records';

const figures = (records) => sessionsOf(records).map((session) => ({ ...session, records: undefined }));
const interim = (seconds, values = {}) =>
  record({ status: 'Interim', time: NOON - 600 + seconds, duration: seconds, ...values });
const seeded = { seed: 20261029, numRuns: 300 };

describe('whatever way the records come', () => {
  test('order and repeats change nothing', () => {
    fc.assert(
      fc.property(
        disturbedTraffic,
        ({ records, files }) => void expect(figures(files.flat())).toEqual(figures(records)),
      ),
      seeded,
    );
  });

  test('a lost Start changes nothing', () => {
    fc.assert(
      fc.property(
        traffic,
        (records) => void expect(figures(records.filter(({ status }) => status !== 'Start'))).toEqual(figures(records)),
      ),
      seeded,
    );
  });

  test('stored records give the same sessions', () => {
    fc.assert(
      fc.property(
        traffic,
        (records) => void expect(figures(unpackRecords(packRecords(records)))).toEqual(figures(records)),
      ),
      seeded,
    );
  });
});

test('segments joined by Session-Continue are summed, and named by the first', () => {
  const first = record({ sessionContinue: true, terminationCause: 10, nasIdentifier: 'first' });
  const second = record({
    sessionId: 'S2',
    time: NOON + 100,
    duration: 100,
    download: 5,
    activeTime: 40,
    terminationCause: 1,
  });
  expect(sessionsOf([first])).toMatchObject([{ state: 'open' }]);
  expect(sessionsOf([second, first])).toMatchObject([
    {
      state: 'closed',
      sessionId: 'S1',
      nas: 'first',
      duration: 700,
      activeTime: 640,
      download: 1_000_005,
      startTime: NOON - 600,
      terminationCause: 1,
    },
  ]);
});

test('what a Stop lacks comes from the latest Interim', () => {
  const stop = record({ download: undefined, multiSessionId: undefined, username: undefined });
  expect(sessionsOf([interim(100, { download: 1 }), interim(300, { download: 9 }), stop])).toMatchObject([
    { multiSessionId: 'M1', username: 'a@them.example', download: 9, duration: 600, flags: [] },
  ]);
});

test('a Stop of zero after Interims that had bytes keeps the last Interim, and is flagged', () => {
  expect(sessionsOf([interim(300, { upload: 4, download: 9 }), record({ download: 0 })])).toMatchObject([
    { upload: 4, download: 9, flags: ['zero_stop'] },
  ]);
  expect(sessionsOf([interim(300), record({ download: 0, duration: 0 })])).toMatchObject([
    { duration: 300, download: 1_000_000, state: 'closed' },
  ]);
});

test('a counter that falls with no Gigawords has wrapped, and is flagged', () => {
  const noGigawords = true;
  const records = [
    interim(200, { download: 4e9, noGigawords }),
    interim(400, { download: 3e9, noGigawords }),
    record({ download: 7, noGigawords }),
  ];
  expect(sessionsOf(records)).toMatchObject([{ download: 2 * 2 ** 32 + 7, flags: ['counter_wrapped'] }]);
});

test('an Interim after the Stop changes nothing', () => {
  expect(sessionsOf([record(), interim(660, { download: 2_000_000 })])).toMatchObject([
    { endTime: NOON, download: 1_000_000, state: 'closed' },
  ]);
});

describe('with no Acct-Multi-Session-Id', () => {
  const plain = (values = {}) => record({ multiSessionId: undefined, ...values });

  test('an ID used again after a crash is a new session', () => {
    const sessions = sessionsOf([
      plain({ status: 'Interim' }),
      plain({ time: NOON + 900, duration: 300, download: 5 }),
    ]);
    expect(sessions).toMatchObject([
      { state: 'open', download: 1_000_000 },
      { state: 'closed', download: 5 },
    ]);
    expect(sessions[0].multiSessionId).not.toBe(sessions[1].multiSessionId);
  });

  test('a User-Name that changes is the same session, and keeps its realm', () => {
    expect(
      sessionsOf([plain({ status: 'Interim', time: NOON - 300, duration: 300 }), plain({ username: 'inner' })]),
    ).toMatchObject([{ username: 'a@them.example' }]);
  });

  test('a Stop sent again with no delay stated is not a second session', () => {
    expect(sessionsOf([plain({ duration: 10 }), plain({ duration: 10, time: NOON + 30 })])).toHaveLength(1);
  });

  test('two operators whose clocks differ derive one ID', () => {
    expect(sessionsOf([plain({ time: NOON + 3 })])[0].multiSessionId).toBe(sessionsOf([plain()])[0].multiSessionId);
  });
});

test('a restart of its NAS closes an open session, but not one with only a Start', () => {
  const restart = record({ status: 'Accounting-On', sessionId: '', time: NOON + 5 });
  expect(sessionsOf([interim(300), restart])).toMatchObject([{ state: 'estimated' }]);
  expect(sessionsOf([interim(300), { ...restart, nasIdentifier: 'other' }])).toMatchObject([{ state: 'open' }]);
  expect(sessionsOf([start(), restart])).toMatchObject([{ state: 'started' }]);
});

test('a summary from another system is never added to the RADIUS records', () => {
  const summary = record({ status: 'Summary', download: 3 });
  expect(sessionsOf([summary, interim(300)])).toMatchObject([{ download: 3, state: 'closed' }]);
  expect(sessionsOf([summary, record()])).toMatchObject([{ download: 1_000_000 }]);
});

test.each([
  ['user@Home.Example', 'home.example'],
  ['{am=1}user@home.example', 'home.example'],
  ['{am=1}exchange.example!HOME.example!user@visited.example', 'home.example'],
  ['user', undefined],
])('the home realm of %s is %s', (nai, realm) => {
  expect(homeRealmOf(nai)).toBe(realm);
  expect(parseNai(nai).homeRealm).toBe(realm);
});
