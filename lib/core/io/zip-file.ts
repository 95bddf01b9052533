import { open, type FileHandle } from 'node:fs/promises';
import yauzl, { type Entry, type ZipFile as Directory } from 'yauzl';

const READ_BYTES = 128 << 10;

type ReadCallback = (error: Error | null, bytesRead?: number) => void;

/**
 * A zip on disk. yauzl only parses its directory: its own streams throw outside any promise when one is left
 * before its end, which ends the process.
 */
export class ZipFile extends yauzl.RandomAccessReader {
  private directory!: Directory;
  private fail!: (error: unknown) => void;
  /** Rejects with whatever yauzl throws or emits. */
  private readonly broken = new Promise<never>((_, reject) => (this.fail = reject));

  private constructor(
    private readonly handle: FileHandle,
    readonly size: number,
  ) {
    super();
    this.broken.catch(() => {});
  }

  static async open(path: string): Promise<ZipFile> {
    const handle = await open(path);
    try {
      const zip = new ZipFile(handle, (await handle.stat()).size);
      const opening = yauzl.fromRandomAccessReaderPromise(zip, zip.size, { autoClose: false, lazyEntries: true });
      zip.directory = (await Promise.race([opening, zip.broken])).on('error', zip.fail);
      return zip;
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  get entryCount(): number {
    return this.directory.entryCount;
  }

  listEntries(): Promise<Entry[]> {
    const { directory } = this;
    const entries: Entry[] = [];
    const listing = new Promise<Entry[]>((resolve) => {
      directory.on('end', () => resolve(entries));
      directory.on('entry', (entry: Entry) => {
        entries.push(entry);
        directory.readEntry();
      });
      directory.readEntry();
    });
    return Promise.race([listing, this.broken]);
  }

  async *packedBytes(entry: Entry): AsyncGenerator<Buffer> {
    const header = this.directory.readLocalFileHeaderPromise(entry, { minimal: true });
    const { fileDataStart } = await Promise.race([header, this.broken]);
    for (let at = 0; at < entry.compressedSize;) {
      const chunk = Buffer.allocUnsafe(Math.min(READ_BYTES, entry.compressedSize - at));
      const { bytesRead } = await this.handle.read(chunk, 0, chunk.length, fileDataStart + at);
      if (bytesRead === 0) throw new Error('unexpected end of file');
      at += bytesRead;
      yield chunk.subarray(0, bytesRead);
    }
  }

  release(): Promise<void> {
    return this.handle.close();
  }

  override read(buffer: Buffer, offset: number, length: number, position: number, callback: ReadCallback): void {
    const reading =
      position >= 0 && position <= this.size
        ? this.handle.read(buffer, offset, length, position)
        : Promise.reject(new Error('it points beyond its own end'));
    reading.then(({ bytesRead }) => callback(null, bytesRead), callback).catch(this.fail);
  }
}
