import { crc32, createInflateRaw } from 'node:zlib';
import type { Entry } from 'yauzl';
import { isNoRoom } from '@/db/install/no-room';
import { Refusal } from '@/lib/core/errors/refusal';
import { inflate, INFLATED_CHUNK } from './inflate';
import { describeBytes, LIMITS } from './limits';
import type { Source } from './source';
import { copyToTemporaryFile } from './temporary-file';
import { quote } from './text';
import { ZipFile } from './zip-file';

export interface Zip {
  /** Each is named by its path in the archive. */
  entries: Source[];
  close: () => Promise<void>;
}

const RATIO_APPLIES_FROM = 32 << 20;
const [STORED, DEFLATED] = [0, 8];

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
  if (error instanceof Refusal || !(error instanceof Error)) return error;
  if ('syscall' in error || 'query' in error || isNoRoom(error)) return error;
  return new Refusal(`The archive is damaged or cut short (${quote(error.message)}). Pack or fetch it again.`);
}

/** A zip is read from its end, so one that is not on disk is copied to a private folder until it is closed. */
export async function openZip(source: Source): Promise<Zip> {
  const copy = source.path ? undefined : await copyToTemporaryFile(source.open());
  let file: ZipFile | undefined;
  const close = async (): Promise<void> => {
    await file?.release();
    await copy?.remove();
  };
  try {
    file = await ZipFile.open(source.path ?? copy!.path);
    if (file.entryCount > LIMITS.archiveEntries) {
      throw new Refusal(`The archive holds more than the limit of ${LIMITS.archiveEntries} files. Split it.`);
    }
    const entries = (await file.listEntries()).filter((entry) => !entry.fileName.endsWith('/'));
    if (entries.some((entry) => entry.isEncrypted())) {
      throw new Refusal('The archive is protected by a password. Unpack it, and bring the files in it.');
    }
    const unpacked = entries.reduce((total, entry) => total + entry.uncompressedSize, 0);
    checkUnpackedSize(file.size, unpacked);
    return { entries: entries.map((entry) => sourceOfEntry(file!, entry)), close };
  } catch (error) {
    await close();
    throw damagedArchive(error);
  }
}

function contentOf(file: ZipFile, entry: Entry): AsyncIterable<Buffer> {
  if (entry.compressionMethod === STORED || entry.compressedSize === 0) return file.packedBytes(entry);
  if (entry.compressionMethod === DEFLATED) return inflate(file.packedBytes(entry), createInflateRaw(INFLATED_CHUNK));
  throw new Refusal(
    `${quote(entry.fileName)} is packed by another method than Deflate (method ${entry.compressionMethod}). Unpack it, and bring the file itself or a gzip of it.`,
  );
}

function sourceOfEntry(file: ZipFile, entry: Entry): Source {
  return {
    name: entry.fileName,
    size: entry.uncompressedSize,
    async *open() {
      try {
        let [size, checksum] = [0, 0];
        for await (const chunk of contentOf(file, entry)) {
          // The limits were checked against the size that the archive states.
          if ((size += chunk.length) > entry.uncompressedSize) break;
          checksum = crc32(chunk, checksum);
          yield chunk;
        }
        if (size !== entry.uncompressedSize) throw new Error('wrong size');
        if (checksum !== entry.crc32) throw new Error('wrong checksum');
      } catch (error) {
        throw damagedArchive(error);
      }
    },
  };
}
