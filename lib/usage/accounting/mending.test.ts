import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sessionsOf } from './build-sessions';
import { packRecords, unpackRecords } from './pack-records';
import { NOON, record, start } from './testing/records';

const at = (seconds, values = {}) =>
  record({ multiSessionId: undefined, time: NOON + seconds, duration: seconds, ...values });
const interim = (seconds, values = {}) => at(seconds, { status: 'Interim', ...values });
const begin = (values = {}) => start({ multiSessionId: undefined, ...values });
const row = (seconds, values = {}) =>
  at(seconds, { fromTable: true, nasIdentifier: undefined, nasAddress: '192.0.2.1', ...values });
const noGigawords = true;
const GIB = 2 ** 30;

const CASES = {
  'two devices under one ID are two sessions': [
    [begin(), begin({ mac: '020000000002' }), at(600), at(600, { mac: '020000000002', download: 7 })],
    [{ flags: ['shared_id'] }, { flags: ['shared_id'] }],
  ],
  'a Calling-Station-Id that is no MAC address may change': [
    [interim(300, { mac: 'port 1' }), at(600, { mac: 'port 2' })],
    [{ flags: [] }],
  ],
  'a segment that moves to another NAS runs on': [
    [begin(), interim(300, { download: 5 }), at(600, { nasIdentifier: 'nas2', download: 9 })],
    [{ download: 9, duration: 600, state: 'closed', flags: ['moved'] }],
  ],
  'the Stop of the NAS that was left ends nothing': [
    [at(300, { download: 5 }), interim(600, { nasIdentifier: 'nas2', download: 9 })],
    [{ download: 9, state: 'open' }],
  ],
  'another device at another NAS is another session': [
    [at(600), at(600, { nasIdentifier: 'nas2', mac: '020000000002' })],
    [{ flags: [] }, { flags: [] }],
  ],
  'both counters fall: a reset': [
    [interim(300, { upload: 50, download: 900, noGigawords }), at(600, { upload: 4, download: 30, noGigawords })],
    [{ upload: 54, download: 930, flags: ['counter_reset'] }],
  ],
  'both fall from above 2^31: a wrap': [
    [interim(300, { upload: 3 * GIB, download: 3 * GIB }), at(600, { upload: 4, download: 30, noGigawords })],
    [{ upload: 4 * GIB + 4, download: 4 * GIB + 30, flags: ['counter_wrapped'] }],
  ],
  'a wrap that would need over 1 Gbit/s is none': [
    [interim(570, { download: 900, noGigawords }), at(600, { download: 800, noGigawords })],
    [{ download: 900, flags: ['counter_fell'] }],
  ],
  'a counter with Gigawords does not wrap': [
    [interim(100, { download: 900 }), interim(300, { download: 800 }), at(600, { download: 850 })],
    [{ download: 900, flags: ['counter_fell'] }],
  ],
  'a Stop with no session time': [
    [begin(), interim(300), at(600, { duration: undefined })],
    [{ duration: 600, startTime: NOON, flags: ['session_time'] }],
  ],
  'a Stop with no session time, and the Start lost': [
    [interim(300), at(600, { duration: undefined })],
    [{ duration: 600, flags: ['session_time'] }],
  ],
  'a session time over an hour too long': [
    [begin({ mac: undefined }), at(600, { duration: 4201, activeTime: 4201, mac: undefined })],
    [{ duration: 600, activeTime: 600, flags: ['session_time'] }],
  ],
  'a session time just an hour too long': [[begin(), at(600, { duration: 4200 })], [{ duration: 4200, flags: [] }]],
  'the same Stop, received again hours later': [
    [begin(), at(600, { byReceipt: true }), at(600, { time: NOON + 20_000, byReceipt: true })],
    [{ endTime: NOON + 600, download: 1_000_000, flags: ['stop_repeated'] }],
  ],
  'the same Stop, received again within the minute': [
    [at(600, { byReceipt: true }), at(600, { time: NOON + 630, byReceipt: true })],
    [{ endTime: NOON + 600, flags: ['stop_repeated'] }],
  ],
  'equal figures at a time that the NAS states are a new connection': [
    [at(600), at(600, { time: NOON + 20_000 })],
    [{ flags: [] }, { flags: [] }],
  ],
  'a table beside the RADIUS records': [
    [at(600, { multiSessionId: 'M1', sessionContinue: true }), row(600, { time: NOON + 601 })],
    [{ multiSessionId: 'M1', state: 'open', download: 1_000_000, flags: ['two_sources'] }],
  ],
  'a table in the wrong zone beside the RADIUS records': [
    [at(600, { multiSessionId: 'M1' }), row(600, { time: NOON + 600 - 7200 })],
    [{ multiSessionId: 'M1', endTime: NOON + 600, flags: ['two_zones'] }],
  ],
  'an X3 beside a table': [
    [at(600, { status: 'Summary', multiSessionId: 'M1' }), row(600)],
    [{ multiSessionId: 'M1', download: 1_000_000, flags: ['two_sources'] }],
  ],
  'an X3 that has another ID for it': [
    [at(600, { status: 'Summary', multiSessionId: 'X' }), at(600, { multiSessionId: 'M1' })],
    [{ multiSessionId: 'M1', download: 1_000_000, flags: ['two_sources'] }],
  ],
};

test.each(Object.entries(CASES))('%s, in any order and once stored', (_, [records, expected]) => {
  fc.assert(
    fc.property(fc.shuffledSubarray(records, { minLength: records.length }), (shuffled) => {
      const sessions = sessionsOf(shuffled);
      expect(sessions).toMatchObject(expected);
      expect(sessions.flatMap((session) => session.records)).toHaveLength(records.length);
      expect(sessionsOf(sessions.flatMap((session) => unpackRecords(packRecords(session.records))))).toMatchObject(
        expected,
      );
    }),
    { seed: 20261225, numRuns: 20 },
  );
});
