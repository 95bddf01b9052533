import { createGunzip } from 'node:zlib';
import { Refusal } from '@/lib/core/errors/refusal';
import { inflate, INFLATED_CHUNK } from './inflate';
import { LIMITS } from './limits';
import { readHead, type Source } from './source';
import { printable } from './text';
import { checkUnpackedSize, damagedArchive, openZip, type Zip } from './zip';

/** A file as its reader gets it. A workbook is a zip too, and comes with its parts. */
export interface Member extends Source {
  workbook?: Source[];
}

export interface Unpacked {
  members: Member[];
  close: () => Promise<void>;
}

const CLUTTER = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/i;

/** The files in a source: itself, or what gzip and zip hold, told from the content. */
export async function unpack(source: Source): Promise<Unpacked> {
  const zips: Zip[] = [];
  const members: Member[] = [];
  let [files, bytes] = [0, 0];
  const close = async (): Promise<void> => void (await Promise.all(zips.map((zip) => zip.close())));

  async function visit(file: Source, depth: number): Promise<void> {
    const magic = (await readHead(file, 4)).toString('hex');
    const isGzip = magic.startsWith('1f8b');
    if (!isGzip && magic !== '504b0304' && magic !== '504b0506') return void members.push(file);
    if (depth >= LIMITS.archiveDepth) {
      throw new Refusal(
        `Archives are nested more than ${LIMITS.archiveDepth} deep, which is the limit. Unpack it first.`,
      );
    }
    if (isGzip) return visit(gunzipped(file, source.size), depth + 1);
    const zip = await openZip(file);
    zips.push(zip);
    // The limits hold for the whole, or archives in archives would multiply them.
    bytes += zip.entries.reduce((total, entry) => total + (entry.size ?? 0), 0);
    checkUnpackedSize(source.size ?? bytes, bytes);
    if ((files += zip.entries.length) > LIMITS.archiveEntries) {
      throw new Refusal(`The archive holds more than the limit of ${LIMITS.archiveEntries} files. Split it.`);
    }
    const holds = (name: string): boolean => zip.entries.some((entry) => entry.name === name);
    if (holds('xl/workbook.xml')) return void members.push({ ...file, workbook: zip.entries });
    if (holds('[Content_Types].xml') || holds('mimetype')) {
      throw new Refusal('This office document is not an XLSX workbook. Save the table as XLSX or CSV.');
    }
    for (const entry of zip.entries.filter(({ name }) => !CLUTTER.test(name))) {
      await visit({ ...entry, name: printable(entry.name.split('/').at(-1)!).slice(0, 255) }, depth + 1);
    }
  }

  try {
    await visit(source, 0);
    if (members.length === 0) throw new Refusal('The archive holds no files.');
    return { members, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function gunzipped(source: Source, outerSize: number = Infinity): Source {
  return {
    name: source.name.replace(/\.gz(ip)?$/i, ''),
    async *open() {
      const gunzip = createGunzip(INFLATED_CHUNK);
      let size = 0;
      try {
        for await (const chunk of inflate(source.open(), gunzip)) {
          checkUnpackedSize(Math.min(gunzip.bytesWritten, outerSize), (size += chunk.length));
          yield chunk;
        }
      } catch (error) {
        throw damagedArchive(error);
      }
    },
  };
}
