import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ByteWriter } from './byte-writer';
import { SECONDS_TO_2000 } from './copy-rows';

const WORD = 2 ** 32;
const END = -1;
const HEADER_BYTES = 19;

/**
 * Reads the rows of a binary COPY by column number, and makes no string or object unless asked to.
 * It is filled again and again, since large buffers that come and go keep the garbage collector busy.
 */
export class CopiedRows extends ByteWriter {
  declare view: DataView;
  private at = 0;
  private readonly starts: number[] = [];
  private readonly sizes: number[] = [];

  async fill(copy: Readable): Promise<this> {
    this.length = 0;
    this.at = HEADER_BYTES;
    await finished(copy.on('data', (part: Buffer) => this.append(part)));
    return this;
  }

  /** Holds each row only while `take` runs. If that throws, the COPY still ends first, so that a rollback can follow. */
  async stream(copy: Readable, take: (row: this) => void): Promise<void> {
    let failure: { error: unknown } | undefined;
    this.length = 0;
    this.at = HEADER_BYTES;
    // Postgres never splits a row between messages.
    copy.on('data', (part: Buffer) => {
      if (failure) return;
      try {
        this.append(part);
        while (this.at < this.length && this.next()) take(this);
        this.length = this.at = 0;
      } catch (error) {
        failure = { error };
      }
    });
    await finished(copy);
    if (failure) throw failure.error;
  }

  private append(part: Buffer): void {
    const at = this.reserve(part.length);
    this.bytes.set(part, at);
    this.length = at + part.length;
  }

  /** Moves to the next row, if there is one. */
  next(): boolean {
    const { view, starts, sizes } = this;
    const columns = view.getInt16(this.at);
    if (columns === END) return false;
    let at = this.at + 2;
    // Each column is its size, or -1 for null, and its value.
    for (let column = 0; column < columns; column++) {
      const size = view.getInt32(at);
      starts[column] = at + 4;
      sizes[column] = size;
      at += size < 0 ? 4 : 4 + size;
    }
    this.at = at;
    return true;
  }

  has(column: number): boolean {
    return this.sizes[column] >= 0;
  }

  start(column: number): number {
    return this.starts[column];
  }

  size(column: number): number {
    return this.sizes[column];
  }

  /** Whether that many columns from `first` equal those of another row from its `otherFirst`. */
  matches(first: number, count: number, other: CopiedRows, otherFirst: number): boolean {
    const [mine, theirs] = [this.view, other.view];
    const start = this.starts[first] - 4;
    const otherStart = other.starts[otherFirst] - 4;
    const size = this.end(first + count - 1) - start;
    if (other.end(otherFirst + count - 1) - otherStart !== size) return false;
    for (let at = 0; at < size - 4; at += 4)
      if (mine.getInt32(start + at, true) !== theirs.getInt32(otherStart + at, true)) return false;
    return mine.getInt32(start + size - 4) === theirs.getInt32(otherStart + size - 4);
  }

  private end(column: number): number {
    return this.starts[column] + Math.max(0, this.sizes[column]);
  }

  text(column: number): string {
    return this.bytes.toString('utf8', this.starts[column], this.starts[column] + this.sizes[column]);
  }

  textOrNull(column: number): string | null {
    return this.has(column) ? this.text(column) : null;
  }

  /** An integer, or a bigint that a number holds exactly. */
  count(column: number): number {
    const at = this.starts[column];
    const first = this.view.getInt32(at);
    return this.sizes[column] === 4 ? first : first * WORD + this.view.getUint32(at + 4);
  }

  /** A timestamp of whole seconds, as seconds since 1970. */
  epoch(column: number): number {
    return this.count(column) / 1e6 + SECONDS_TO_2000;
  }
}
