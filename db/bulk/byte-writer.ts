/** Text that is written again and again, prepared so that it is copied eight bytes at a time. */
export interface Literal {
  /** They only carry bits. No UTF-8 reads as a NaN, whose bits V8 may change. */
  words: number[];
  length: number;
}

export function literal(text: string): Literal {
  const bytes = Buffer.from(text);
  const padded = Buffer.concat([bytes, Buffer.alloc(7)]);
  const words: number[] = [];
  for (let at = 0; at < bytes.length; at += 8) words.push(padded.readDoubleLE(at));
  return { words, length: bytes.length };
}

export type AsciiSet = Uint8Array;

export const asciiSet = (pattern: RegExp): AsciiSet =>
  Uint8Array.from({ length: 128 }, (_, code) => Number(pattern.test(String.fromCharCode(code))));

/** A literal's last word may reach past its end, so every reserve leaves this much spare. */
const OVERRUN = 8;

/** Into room that is reserved. Returns the place after it. */
function putLiteral(view: DataView, at: number, { words, length }: Literal): number {
  for (let word = 0; word < words.length; word++) view.setFloat64(at + word * 8, words[word], true);
  return at + length;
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
  private room = 0;

  literal(text: Literal): void {
    const at = this.reserve(text.length);
    this.length = putLiteral(this.view, at, text);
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

  /** Writes all three, unless the text has a character that is not among the `plain` ones. Returns whether it did. */
  enclosed(open: Literal, text: string, close: Literal, plain: AsciiSet): boolean {
    const start = this.reserve(open.length + text.length + close.length);
    const { view, bytes } = this;
    const at = putLiteral(view, start, open);
    for (let place = 0; place < text.length; place++) {
      const code = text.charCodeAt(place);
      if (code > 127 || plain[code] === 0) return false;
      bytes[at + place] = code;
    }
    this.length = putLiteral(view, at + text.length, close);
    return true;
  }

  protected append(part: Buffer): void {
    const at = this.reserve(part.length);
    this.bytes.set(part, at);
    this.length = at + part.length;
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
    if (length + count > this.room) this.grow(length + count);
    return length;
  }

  private grow(least: number): void {
    const larger = Buffer.allocUnsafe(Math.ceil(least * 1.5) + 4096);
    this.bytes.copy(larger, 0, 0, this.length);
    this.use(larger);
  }

  private use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.room = bytes.length - OVERRUN;
  }
}
