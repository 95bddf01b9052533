import fc from 'fast-check';
import { expect, test } from 'vitest';
import { connectionsOf } from './connections';
import { plainConnectionsOf } from './testing/plain-connections';
import { NOON, record } from './testing/records';

const mostly = (usual, ...others) => fc.constantFrom(usual, usual, usual, usual, ...others);
// Sums of these fall on every limit of the rule, and a second to either side.
const seconds = fc
  .array(fc.constantFrom(1, 4, 5, 59, 60, 240, 300), { maxLength: 4 })
  .map((parts) => parts.reduce((a, b) => a + b, 0));
const anyRecord = fc
  .record({
    status: fc.constantFrom('Start', 'Interim', 'Interim', 'Interim', 'Stop', 'Stop', 'Summary'),
    start: seconds,
    duration: fc.oneof(fc.constantFrom(undefined, 0, 60, 60), seconds),
    upload: fc.constantFrom(undefined, 0, 7, 7),
    download: mostly(0, 9),
    mac: mostly('02000000000A', '02000000000B', undefined),
    nasIdentifier: mostly('nas', 'other', undefined),
    nasAddress: mostly('192.0.2.1', '192.0.2.2', undefined),
    multiSessionId: mostly('M', 'N', undefined),
  })
  .map(({ start, ...values }) => record({ ...values, time: NOON + start + (values.duration ?? 0) }));

test('any records under one ID give the connections of the plain rule, in its order', () => {
  fc.assert(
    fc.property(fc.array(anyRecord, { minLength: 1, maxLength: 30, size: 'max' }), (records) => {
      expect(connectionsOf([...records])).toEqual(plainConnectionsOf([...records]));
    }),
    { seed: 20261224, numRuns: Number(process.env.MUTATION_RUNS ?? 2000) },
  );
});

test.each([
  ['slips by four seconds', (n) => ({ time: NOON + 60 * n + (n % 2) * 4, duration: 60 * n }), () => 1],
  ['loses a second each minute', (n) => ({ time: NOON + 61 * n, duration: 60 * n }), () => 1],
  ['has no duration', (n) => ({ time: NOON + 60 * n, duration: undefined }), () => 1],
  ['shares its ID with others', (n) => ({ status: 'Stop', time: NOON + 600 * n, duration: 60 }), (count) => count],
])('ten times the records of a session that %s are read about ten times as often', (_, valuesOf, connections) => {
  const readsFor = (count) => {
    let reads = 0;
    const watch = { get: (target, key) => (reads++, target[key]) };
    const records = Array.from(
      { length: count },
      (_, n) => new Proxy(record({ status: 'Interim', mac: 'A', upload: n + 1, ...valuesOf(n + 2) }), watch),
    );
    expect(connectionsOf(records)).toHaveLength(connections(count));
    return reads;
  };
  expect(readsFor(5000) / readsFor(500)).toBeLessThan(10.5);
});
