import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { CHUNK_BYTES } from '@/lib/core/io/source';
import { fillTemporaryFile } from '@/lib/core/io/temporary-file';

const LONGEST_HEAD = 12;

const bytesOfLength = (length: number): number => Math.ceil(length.toString(16).length / 2);

/** Writes APPLICATION tags with definite lengths. A value that is undefined is left out. */
export class BerWriter {
  private bytes = Buffer.allocUnsafe(4096);
  private length = 0;
  /** Where the value of each open group starts. */
  private readonly starts: number[] = [];

  open(tag: number): this {
    this.head(tag, 0, true);
    this.starts.push(this.length);
    return this;
  }

  /** Most groups fit the one byte that was left for their length. A longer one is moved along. */
  close(groups: number = 1): this {
    for (let closed = 0; closed < groups; closed++) {
      const start = this.starts.pop()!;
      const length = this.length - start;
      const extra = length < 0x80 ? 0 : bytesOfLength(length);
      this.reserve(extra);
      if (extra > 0) this.bytes.copyWithin(start + extra, start, this.length);
      this.writeLength(length, start - 1);
      this.length += extra;
    }
    return this;
  }

  text(tag: number, value: string | undefined): this {
    if (value === undefined) return this;
    this.head(tag, Buffer.byteLength(value));
    this.length += this.bytes.write(value, this.length);
    return this;
  }

  /** Not below zero. */
  integer(tag: number, value: number | bigint | undefined): this {
    if (value === undefined) return this;
    if (value >= 2 ** 47) {
      const hex = value.toString(16);
      const even = hex.length % 2 === 1 ? `0${hex}` : hex;
      return this.hex(tag, /^[0-7]/.test(even) ? even : `00${even}`);
    }
    let size = 1;
    for (let top = 0x80; value >= top; top *= 256) size++;
    this.head(tag, size);
    this.length = this.bytes.writeUIntBE(Number(value), this.length, size);
    return this;
  }

  /** Two digits to a byte, and a last F if they are odd. */
  digits(tag: number, value: string | undefined): this {
    return value === undefined ? this : this.hex(tag, value.length % 2 === 1 ? `${value}f` : value);
  }

  /** Items that are encoded already. */
  raw(items: Buffer): this {
    this.reserve(items.length);
    this.length += items.copy(this.bytes, this.length);
    return this;
  }

  /** The tag and length of a group whose content follows from elsewhere. */
  frame(tag: number, length: number): this {
    this.head(tag, length, true, 0);
    return this;
  }

  take(): Buffer {
    const taken = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  get size(): number {
    return this.length;
  }

  private hex(tag: number, value: string): this {
    this.head(tag, value.length / 2);
    this.length += this.bytes.write(value, this.length, 'hex');
    return this;
  }

  private head(tag: number, length: number, isGroup: boolean = false, room: number = length): void {
    this.reserve(LONGEST_HEAD + room);
    const { bytes } = this;
    bytes[this.length++] = (isGroup ? 0x60 : 0x40) | Math.min(tag, 0x1f);
    if (tag >= 0x80) bytes[this.length++] = 0x80 | (tag >> 7);
    if (tag >= 0x1f) bytes[this.length++] = tag & 0x7f;
    this.length = this.writeLength(length, this.length);
  }

  private writeLength(length: number, at: number): number {
    if (length < 0x80) return this.bytes.writeUInt8(length, at);
    const size = bytesOfLength(length);
    this.bytes[at] = 0x80 | size;
    return this.bytes.writeUIntBE(length, at + 1, size);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.length + more));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}

export interface Framed<Item> {
  root: number;
  list: number;
  items: AsyncIterable<Item[]> | Iterable<Item[]>;
  writeItem: (ber: BerWriter, item: Item) => void;
  /** The groups before and after the list. Both are written once every item has been. */
  before: (ber: BerWriter) => void;
  after: (ber: BerWriter) => void;
}

/** A definite length comes before its content, so the list waits in a temporary file until it is complete. */
export async function* writeFramed<Item>({
  root,
  list,
  items,
  writeItem,
  before,
  after,
}: Framed<Item>): AsyncGenerator<Buffer> {
  const ber = new BerWriter();
  let listBytes = 0;
  const taken = (): Buffer => {
    listBytes += ber.size;
    return ber.take();
  };
  async function* encoded(): AsyncGenerator<Buffer> {
    for await (const batch of items) {
      for (const item of batch) writeItem(ber, item);
      if (ber.size >= CHUNK_BYTES / 4) yield taken();
    }
    yield taken();
  }
  const { path, remove } = await fillTemporaryFile((to) => writeFile(to, encoded()));
  try {
    before(ber);
    const opening = ber.frame(list, listBytes).take();
    after(ber);
    const closing = ber.take();
    yield ber
      .frame(root, opening.length + listBytes + closing.length)
      .raw(opening)
      .take();
    yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
    yield closing;
  } finally {
    await remove();
  }
}
