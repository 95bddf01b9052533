import { expect, test } from 'vitest';
import { anyNeedsCare } from './session-xml';

const isPlain = (byte) => byte >= 32 && byte <= 126 && !'&<>'.includes(String.fromCharCode(byte));

test('four bytes need care exactly when one of them does', () => {
  const wrong = [];
  for (let first = 0; first < 256; first++)
    for (let second = 0; second < 256; second++)
      for (const bytes of [
        [first, second, 65, 65],
        [65, first, second, 65],
        [65, 65, first, second],
      ])
        if (anyNeedsCare(Buffer.from(bytes).readInt32LE()) === bytes.every(isPlain)) wrong.push(bytes);
  expect(wrong).toEqual([]);
});
