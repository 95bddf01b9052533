import fc from 'fast-check';
import { epochOf } from '@/lib/core/time/calendar';
import type { AccountingRecord } from '../record';

export const NOON = epochOf('2026-10-10T12:00:00Z');

/** A Stop of their subscriber on our network, unless told otherwise. */
export function record(values: Partial<AccountingRecord> = {}): AccountingRecord {
  return {
    status: 'Stop',
    time: NOON,
    sessionId: 'S1',
    multiSessionId: 'M1',
    username: 'a@them.example',
    mac: '020000000001',
    nasIdentifier: 'nas1',
    duration: 600,
    upload: 0,
    download: 1_000_000,
    ...values,
  };
}

export const start = (values: Partial<AccountingRecord> = {}) =>
  record({ status: 'Start', duration: undefined, upload: undefined, download: undefined, ...values });

const segment = fc.record({
  interims: fc.integer({ min: 0, max: 3 }),
  step: fc.integer({ min: 70, max: 4000 }),
  bytes: fc.integer({ min: 0, max: 3e9 }),
});
const session = fc.record({
  segments: fc.array(segment, { minLength: 1, maxLength: 3 }),
  named: fc.boolean(),
  ends: fc.boolean(),
  outbound: fc.boolean(),
});

/** The records of some sessions. Those with no Acct-Multi-Session-Id all use one Acct-Session-Id again. */
export const traffic = fc.array(session, { minLength: 1, maxLength: 6 }).map((sessions) =>
  sessions.flatMap(({ segments, named, ends, outbound }, number) => {
    let time = NOON + number * 50_000;
    const parts = named ? segments : segments.slice(0, 1);
    return parts.flatMap(({ interims, step, bytes }, part) => {
      const last = part === parts.length - 1;
      const shared = {
        sessionId: named ? `S${number}-${part}` : 'again',
        multiSessionId: named ? `M${number}` : undefined,
        ...(outbound && { username: 'b@us.example', nspId: '00B201' }),
      };
      const records = [start({ ...shared, time })];
      for (let n = 1; n <= interims + 1; n++) {
        const status = n <= interims || (last && !ends) ? 'Interim' : 'Stop';
        records.push(
          record({
            ...shared,
            status,
            time: (time += step),
            duration: n * step,
            upload: n * 7,
            download: n * bytes,
            sessionContinue: status === 'Stop' && !last,
          }),
        );
      }
      return records;
    });
  }),
);

/** Some records, and the same again shuffled, with repeats, and cut into files. */
export const disturbedTraffic = traffic.chain((records) =>
  fc.subarray(records).chain((repeats) => {
    const all = [...records, ...repeats.map((each) => ({ ...each }))];
    return fc
      .tuple(fc.shuffledSubarray(all, { minLength: all.length }), fc.integer({ min: 1, max: 12 }))
      .map(([shuffled, size]) => ({
        records,
        files: Array.from({ length: Math.ceil(shuffled.length / size) }, (_, n) =>
          shuffled.slice(n * size, (n + 1) * size),
        ),
      }));
  }),
);
