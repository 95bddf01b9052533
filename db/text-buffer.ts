/**
 * Collects text as UTF-8. Joining a batch into one string would keep each of its many fragments alive
 * to the end, and the garbage collector would spend more time on them than the work takes.
 */
export class TextBuffer {
  private bytes: Buffer;
  length = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  append(part: string | Uint8Array): void {
    const isText = typeof part === 'string';
    const needed = this.length + part.length * (isText ? 3 : 1);
    if (needed > this.bytes.length) {
      const larger = Buffer.allocUnsafe(needed * 2);
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    if (!isText) this.bytes.set(part, this.length);
    this.length += isText ? this.bytes.write(part, this.length) : part.length;
  }

  toBuffer(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}
