import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Busy, Places } from './places';

function setUp() {
  const places = new Places({ name: 'downloads', total: 4, outsiders: 3, each: 2, waitingEach: 2 });
  const inside = new Map<string, () => void>();
  const ask = (name: string, signal?: AbortSignal) =>
    places.take({ key: name[0], isOutsider: name[0] !== 's' }, signal).then((leave) => inside.set(name, leave));
  const admitted = () => setImmediate().then(() => [...inside.keys()]);
  return { places, inside, ask, admitted };
}

test('no partner takes more than its share, and partners together leave room for staff', async () => {
  const { ask, admitted } = setUp();
  for (const name of ['a1', 'a2', 'a3', 'b1', 'b2', 's1', 's2']) ask(name);
  expect(await admitted()).toEqual(['a1', 'a2', 'b1', 's1']);
});

test('a freed place goes to whoever holds the fewest, and is freed only once', async () => {
  const { ask, admitted, inside } = setUp();
  for (const name of ['a1', 'a2', 'b1', 'a3', 'c1']) ask(name);
  await admitted();
  inside.get('a1')!();
  inside.get('a1')!();
  expect(await admitted()).toEqual(['a1', 'a2', 'b1', 'c1']);
});

test('past the waiting line, or out of patience, a request is turned away and holds nothing', async () => {
  const { ask, admitted, inside } = setUp();
  const patience = new AbortController();
  const [, , impatient] = [ask('a1'), ask('a2'), ask('a3', patience.signal), ask('a4')];
  await expect(ask('a5')).rejects.toThrow('Too many downloads at once: the limit is 2 for you and 4 in all');
  patience.abort();
  await expect(impatient).rejects.toThrow(Busy);
  inside.get('a1')!();
  expect(await admitted()).toEqual(['a1', 'a2', 'a4']);
});

test('work that fails gives its place back', async () => {
  const { places, ask, admitted } = setUp();
  const fail = () => places.hold({ key: 'a', isOutsider: true }, () => Promise.reject(new Error('no')));
  for (let n = 0; n < 3; n++) await expect(fail()).rejects.toThrow('no');
  ask('a1');
  expect(await admitted()).toEqual(['a1']);
});
