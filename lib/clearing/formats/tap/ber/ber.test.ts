import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Refusal } from '@/lib/core/errors/refusal';
import { Notes, startReading } from '@/lib/core/io/reading';
import { collect, sourceOfBytes } from '@/lib/core/io/source';
import { ber, call, decode, rapFile, errors, tapFile, voice } from '@/lib/clearing/testing/tap-files';
import { inPieces, inspect } from '@/lib/workflows/importing/testing/files';
import { tap } from '..';
import { BerWriter } from './ber-writer';
import { readItems } from './read-items';

const SEEDED = { seed: 20261231, numRuns: 150 };

const tag = fc.integer({ min: 4, max: 16_000 });
const { item } = fc.letrec((tie) => ({
  item: fc.tuple(
    tag,
    fc.oneof(
      { maxDepth: 4 },
      fc.uint8Array({ maxLength: 300, size: 'max' }).map(Buffer.from),
      fc.array(tie('item'), { maxLength: 3 }),
    ),
  ),
}));
const plainly = (element) => [element.tag, element.children?.map(plainly) ?? Buffer.from(element.content)];
const itemsIn = (source) => collect(readItems(source, { list: 3 }));
const SAMPLE = tapFile(1, [call(10), voice(), call(11, { nai: 'a@us.example' })]);

test('any items come back, in any mix of length forms and in pieces of any size', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(item, { maxLength: 3 }),
      fc.array(item),
      fc.func(fc.boolean()),
      fc.integer({ min: 1, max: 400 }),
      async (groups, listed, isIndefinite, size) => {
        const bytes = ber([1, [...groups, [3, listed]]], isIndefinite);
        const read = await itemsIn(inPieces(bytes, size));
        expect(read.map(plainly)).toEqual([...groups, ...listed]);
        for (const { raw, offset } of read) expect(bytes.subarray(offset, offset + raw.length).equals(raw)).toBe(true);
      },
    ),
    SEEDED,
  ));

test('what is written is read back by another decoder, with every integer in its shortest form', () =>
  fc.assert(
    fc.property(item, fc.bigInt({ min: 0n, max: 2n ** 70n }), fc.nat(70), (given, large, shift) => {
      const writer = new BerWriter();
      const write = ([number, value]) =>
        Array.isArray(value)
          ? (writer.open(number), value.forEach(write), writer.close())
          : writer.digits(number, value.toString('hex'));
      write(given);
      expect(decode(writer.take())).toEqual([given]);
      const integer = large >> BigInt(shift);
      expect(writer.integer(62, integer).take()).toEqual(ber([62, integer]));
    }),
    SEEDED,
  ));

test('a file that is cut anywhere is refused with the offset, whether or not its size is known', async () => {
  for (const bytes of [SAMPLE, tapFile(1, [call(11)], { isIndefinite: () => true })]) {
    for (let size = 1; size < bytes.length; size++) {
      const cut = bytes.subarray(0, size);
      for (const source of [sourceOfBytes('f', cut), inPieces(cut, 64)])
        await expect(itemsIn(source)).rejects.toThrow(new RegExp(`cut short.* offset ${size}\\b`));
    }
  }
});

test('damage of any kind gives a refusal or a fault of the file, and nothing else', () => {
  const rap = rapFile(1, [
    [540, [[109, '00001'], call(1).item, errors(200, 1, [3, 1], 14)]],
    [
      539,
      [
        [109, '00002'],
        [542, [errors(30, 1)]],
      ],
    ],
  ]);
  const samples = [
    ['bill', SAMPLE],
    ['bill', tapFile(1, [call(1, { fee: 5 })], { isIndefinite: (number) => number % 2 })],
    ['bill-reject', rap],
  ];
  const change = fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 2 }));
  return fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...samples),
      fc.array(change, { minLength: 1, maxLength: 3 }),
      fc.boolean(),
      async ([role, sample], changes, inPlace) => {
        const bytes = [...sample];
        for (const [at, gone, put] of changes) bytes.splice(at % bytes.length, inPlace ? put.length : gone, ...put);
        const source = sourceOfBytes('f', Buffer.from(bytes));
        for (const read of [
          () => tap.byCall.inspect(tap.read(source, role, startReading()).parts, new Notes()),
          () => tap.byCall.outline(source, role, 1, 5),
        ])
          await read().catch((error) => expect(error).toBeInstanceOf(Refusal));
      },
    ),
    { ...SEEDED, numRuns: 2500 },
  );
});

describe('a clear refusal', () => {
  const nested = (depth) => (depth === 0 ? [62, 1] : [70, [nested(depth - 1)]]);
  const asText = (bytes) => Buffer.from(bytes.toString('latin1').replaceAll('\n', '\r\n'), 'latin1');
  test.each([
    [
      'a length past the end',
      Buffer.from('618064847fffffff00', 'hex'),
      'the item at offset 2 claims 2147483647 bytes, but the file ends at offset 9',
    ],
    [
      'a length past its group',
      Buffer.from('610864045f81440500ff', 'hex'),
      'The item at offset 4 runs past the end of what holds it, at offset 8',
    ],
    ['deep nesting', ber([1, [[4, [nested(40)]]]], () => true), /The item at offset 94 is nested more than 32 deep/],
    [
      'endless nesting',
      Buffer.concat([Buffer.from('6180', 'hex'), Buffer.alloc(3 << 20, '6480', 'hex')]),
      'offset 64 is nested more than 32 deep',
    ],
    ['a huge item', ber([1, [[4, [[163, 'x'.repeat(5 << 20)]]]]]), 'larger than the limit of 4 MB'],
    [
      'CRLF for LF',
      asText(SAMPLE),
      `sent as text, which turned each LF into CRLF, first at offset ${SAMPLE.indexOf(10)}`,
    ],
    ['CRLF for LF, with no lengths', asText(tapFile(1, [call(10)], { isIndefinite: () => true })), 'sent as text'],
    [
      'bytes taken for characters',
      Buffer.from(SAMPLE.toString('latin1')),
      'sent as text, which rewrote its bytes as UTF-8, first at offset 1',
    ],
    ['two files in one', Buffer.concat([SAMPLE, SAMPLE]), `the file goes on at offset ${SAMPLE.length}`],
    ['an older release', tapFile(1, [], { release: 9 }), 'This is TAP 3.9. Only releases 3.11 and 3.12 are read'],
  ])('of %s', (_, bytes, message) => expect(inspect(bytes)).rejects.toThrow(message));
});

test('padding after the content is ignored', async () => {
  expect(await inspect(Buffer.concat([SAMPLE, Buffer.alloc(100)]))).toEqual(await inspect(SAMPLE));
});
