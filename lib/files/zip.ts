import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { Refusal } from '@/lib/errors/refusal';
import { describeBytes, LIMITS } from './limits';
import { limitBytes, type Source } from './source';
import { quote } from './text';

export interface Zip {
  /** Each is named by its path in the archive. */
  entries: Source[];
  close: () => Promise<void>;
}

const RATIO_APPLIES_FROM = 32 << 20;

export function checkUnpackedSize(packed: number, unpacked: number): void {
  if (unpacked > LIMITS.unpackedBytes) {
    throw new Refusal(
      `The archive unpacks to more than the limit of ${describeBytes(LIMITS.unpackedBytes)}. Split it.`,
    );
  }
  if (unpacked > RATIO_APPLIES_FROM && unpacked > packed * LIMITS.packingRatio) {
    throw new Refusal(`The archive unpacks to more than ${LIMITS.packingRatio} times its size, which is the limit.`);
  }
}

export function damagedArchive(error: unknown): unknown {
  // The errors of the disk and of the database are not the file's fault.
  if (error instanceof Refusal || !(error instanceof Error) || 'syscall' in error || 'query' in error) return error;
  return new Refusal(`The archive is damaged or cut short (${quote(error.message)}). Pack or fetch it again.`);
}

/** A zip is read from its end, so one that is not on disk is copied to a private folder until it is closed. */
export async function openZip(source: Source): Promise<Zip> {
  const folder = source.path ? undefined : await mkdtemp(join(tmpdir(), 'roamledger-zip-'));
  const path = source.path ?? join(folder!, 'archive');
  let file: ZipFile | undefined;
  const close = async (): Promise<void> => {
    file?.close();
    if (folder) await rm(folder, { recursive: true, force: true });
  };
  try {
    if (folder) await pipeline(limitBytes(source.open(), LIMITS.fileBytes), createWriteStream(path));
    file = await promisify<string, yauzl.Options, ZipFile>(yauzl.open)(path, { autoClose: false, lazyEntries: true });
    if (file.entryCount > LIMITS.archiveEntries) {
      throw new Refusal(`The archive holds more than the limit of ${LIMITS.archiveEntries} files. Split it.`);
    }
    const entries = (await listEntries(file)).filter((entry) => !entry.fileName.endsWith('/'));
    if (entries.some((entry) => entry.isEncrypted())) {
      throw new Refusal('The archive is protected by a password. Unpack it, and bring the files in it.');
    }
    const unpacked = entries.reduce((total, entry) => total + entry.uncompressedSize, 0);
    checkUnpackedSize(file.fileSize, unpacked);
    return { entries: entries.map((entry) => sourceOfEntry(file!, entry)), close };
  } catch (error) {
    await close();
    throw damagedArchive(error);
  }
}

function listEntries(file: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    file.on('error', reject).on('end', () => resolve(entries));
    file.on('entry', (entry: Entry) => {
      entries.push(entry);
      file.readEntry();
    });
    file.readEntry();
  });
}

function sourceOfEntry(file: ZipFile, entry: Entry): Source {
  return {
    name: entry.fileName,
    size: entry.uncompressedSize,
    async *open() {
      try {
        const stream = await new Promise<Readable>((resolve, reject) =>
          file.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
        );
        // yauzl checks the size but not the checksum, and a flipped digit would become money.
        let checksum = 0;
        for await (const chunk of stream as AsyncIterable<Buffer>) {
          checksum = crc32(chunk, checksum);
          yield chunk;
        }
        if (checksum !== entry.crc32) throw new Error('wrong checksum');
      } catch (error) {
        throw damagedArchive(error);
      }
    },
  };
}
