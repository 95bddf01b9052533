/** Text that is written again and again, prepared so that it is copied four bytes at a time. */
export interface Literal {
  words: Int32Array;
  length: number;
}

export function literal(text: string): Literal {
  const bytes = Buffer.from(text);
  const padded = Buffer.concat([bytes, Buffer.alloc(3)]);
  const words = Int32Array.from({ length: Math.ceil(bytes.length / 4) }, (_, word) => padded.readInt32LE(word * 4));
  return { words, length: bytes.length };
}

/** Longer text is copied faster by Node's own code, despite the cost of calling it. */
const WORTH_A_CALL = 64;

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * Builds UTF-8 in place. Joining a million rows from strings costs several times as much,
 * most of it in the garbage collector.
 */
export class ByteWriter {
  length = 0;
  protected bytes: Buffer = Buffer.alloc(0);
  protected view: DataView = viewOf(this.bytes);

  literal({ words, length }: Literal): void {
    const at = this.reserve(length + 3);
    const { view } = this;
    for (let word = 0; word < words.length; word++) view.setInt32(at + word * 4, words[word], true);
    this.length = at + length;
  }

  string(text: string): void {
    const at = this.reserve(text.length * 3);
    const { bytes } = this;
    if (text.length > WORTH_A_CALL) return void (this.length = at + bytes.write(text, at));
    for (let place = 0; place < text.length; place++) {
      const code = text.charCodeAt(place);
      if (code > 127) return void (this.length = at + bytes.write(text, at));
      bytes[at + place] = code;
    }
    this.length = at + text.length;
  }

  character(code: number): void {
    const at = this.reserve(1);
    this.bytes[at] = code;
    this.length = at + 1;
  }

  /** A whole number in decimal digits. */
  digits(value: number): void {
    if (value >>> 0 !== value || value >= 2e9) return this.string(String(value));
    let count = 1;
    for (let limit = 10; value >= limit && count < 10; limit *= 10) count++;
    const at = this.reserve(count);
    const { bytes } = this;
    for (let place = at + count - 1, rest = value | 0; place >= at; place--) {
      const tens = (rest / 10) | 0;
      bytes[place] = 48 + rest - tens * 10;
      rest = tens;
    }
    this.length = at + count;
  }

  /** Hands over what was written, and starts afresh with as much room. */
  take(): Buffer {
    const written = this.bytes.subarray(0, this.length);
    if (this.length > 0) this.use(Buffer.allocUnsafe(this.bytes.length));
    this.length = 0;
    return written;
  }

  /** The same without new memory, for a reader that is done with the bytes before anything more is written. */
  lend(): Buffer {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }

  /** Makes room, and returns the place to write at. */
  protected reserve(count: number): number {
    const { length } = this;
    if (length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.ceil((length + count) * 1.5) + 4096);
      this.bytes.copy(larger, 0, 0, length);
      this.use(larger);
    }
    return length;
  }

  private use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}
