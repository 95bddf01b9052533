import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { Refusal } from '@/lib/core/errors/refusal';
import { inspectFile } from './inspect-file';
import { facts, inspect, sample } from './testing/files';

// Vitest fails the run on an exception or a rejection that nothing handles, which would have ended a worker.

const PATH = 'lib/workflows/importing/testing/zipped-statement.csv.zip';
const ZIP = readFileSync(PATH);
const TABLE = unzipSync(ZIP)['bank8.csv'];

test('a zipped table is read as the table itself is, from disk, from memory and from within other archives', async () => {
  const plain = await facts(TABLE);
  expect(JSON.stringify(plain).match(/"amount"/g)).toHaveLength(4000);
  expect(await inspectFile({ name: 'file', path: PATH })).toEqual(await inspect(ZIP));
  const stored = zipSync({ 'a/b.csv': TABLE }, { level: 0 });
  for (const packed of [ZIP, stored, gzipSync(ZIP), zipSync({ a: ZIP }), zipSync({ a: gzipSync(TABLE) })])
    expect(await facts(packed)).toEqual(plain);
}, 60_000);

test.skipIf(process.platform !== 'linux')('a zip that is refused half way leaves no file open', async () => {
  const faulty = zipSync({ a: Buffer.concat([TABLE.subarray(0, 2000), Buffer.from('"'), TABLE]) });
  const openFiles = () => readdirSync('/proc/self/fd').length;
  const before = openFiles();
  for (const bytes of [faulty, ZIP.subarray(0, 40_000)]) await expect(inspect(bytes)).rejects.toThrow(Refusal);
  expect(openFiles()).toBe(before);
});

/** A zip of one file whose directory gives its sizes and its place in 64 bits. */
function zip64(content: Uint8Array): Buffer {
  const plain = Buffer.from(zipSync({ a: content }, { mtime: '2026-01-01' }));
  const [entryAt, endAt] = [plain.indexOf('PK\x01\x02'), plain.indexOf('PK\x05\x06')];
  const entry = Buffer.concat([plain.subarray(entryAt, endAt), Buffer.from([1, 0, 24, 0]), Buffer.alloc(24)]);
  entry.writeUInt16LE(28, 30);
  [24, 20, 42].forEach((field, place) => {
    entry.writeUInt32LE(entry.readUInt32LE(field), 51 + place * 8);
    entry.writeUInt32LE(0xffffffff, field);
  });
  const end = Buffer.alloc(76);
  end.write('PK\x06\x06');
  end.write('PK\x06\x07', 56);
  const fields = { 4: 44, 24: 1, 32: 1, 40: entry.length, 48: entryAt, 64: entryAt + entry.length, 72: 1 };
  for (const [at, value] of Object.entries(fields)) end.writeUInt32LE(value, Number(at));
  return Buffer.concat([plain.subarray(0, entryAt), entry, end, plain.subarray(endAt)]);
}

test('with any one byte changed, or cut anywhere, a zip gives its own content or a refusal', async () => {
  const original = zip64(Buffer.from(sample('rates.csv')));
  const expected = await facts(sample('rates.csv'));
  expect(await facts(original)).toEqual(expected);
  for (let at = 4; at < original.length; at++) {
    const changed = [0xff, original[at] ^ 1].map((byte) => Buffer.from(original).fill(byte, at, at + 1));
    for (const bytes of [...changed, original.subarray(0, at)]) {
      const outcome = await facts(bytes).catch((error: unknown) => error);
      if (!(outcome instanceof Refusal)) expect(outcome, `byte ${at}`).toEqual(expected);
    }
  }
}, 60_000);

test('another method of packing is named, and not called damage', async () => {
  const bytes = Buffer.from(ZIP);
  bytes.writeUInt16LE(9, bytes.lastIndexOf('PK\x01\x02') + 10);
  await expect(inspect(bytes)).rejects.toThrow('"bank8.csv" is packed by another method than Deflate');
});
