import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ByteWriter } from './byte-writer';
import { SECONDS_TO_2000, WORD } from './column-types';
import type { RowOf, RowReader, Selection } from './selection';

const END = -1;
const HEADER_BYTES = 19;

/**
 * Holds the bytes of a binary COPY, and makes each row's object only when it is asked for.
 * It can be filled again and again, since large buffers that come and go keep the garbage collector busy.
 */
export class CopiedRows extends ByteWriter {
  private at = 0;
  private readonly values: unknown[] = [];

  async fill(copy: Readable): Promise<void> {
    this.length = 0;
    this.at = HEADER_BYTES;
    await finished(copy.on('data', (part: Buffer) => this.append(part)));
  }

  /** Holds no row for long. If `take` throws, the COPY still ends first, so that a rollback can follow. */
  async stream<Of extends Selection>(
    copy: Readable,
    reader: RowReader<Of>,
    take: (row: RowOf<Of>) => void,
  ): Promise<void> {
    let failure: { error: unknown } | undefined;
    this.length = 0;
    this.at = HEADER_BYTES;
    // Postgres never splits a row between messages.
    copy.on('data', (part: Buffer) => {
      if (failure) return;
      try {
        this.append(part);
        for (let row = this.next(reader); row; row = this.next(reader)) take(row);
        this.length = this.at = 0;
      } catch (error) {
        failure = { error };
      }
    });
    await finished(copy);
    if (failure) throw failure.error;
  }

  /** Each column is its size, or -1 for null, and its value. */
  next<Of extends Selection>(reader: RowReader<Of>): RowOf<Of> | undefined {
    const { view, bytes, values, at: start } = this;
    if (start >= this.length || view.getInt16(start) === END) return undefined;
    const { cells } = reader;
    let end = start + 2;
    for (let column = 0; column < cells.length; column++) end += 4 + Math.max(0, view.getInt32(end));
    // One string that is sliced costs a tenth of a string for each column.
    const whole = bytes.toString('latin1', start, end);
    for (let column = 0, at = start + 2; column < cells.length; column++) {
      const size = view.getInt32(at);
      const { type, parse } = cells[column];
      at += 4;
      if (size < 0) {
        values[column] = undefined;
        continue;
      }
      if (type === 'text' || type === 'numeric') {
        const text = this.isAscii(at, size)
          ? whole.slice(at - start, at - start + size)
          : bytes.toString('utf8', at, at + size);
        values[column] = parse ? parse(text) : text;
      } else if (type === 'integer') values[column] = view.getInt32(at);
      else if (type === 'boolean') values[column] = bytes[at] === 1;
      else {
        const count = view.getInt32(at) * WORD + view.getUint32(at + 4);
        values[column] = type === 'time' ? count / 1e6 + SECONDS_TO_2000 : count;
      }
      at += size;
    }
    this.at = end;
    return reader.build(values);
  }

  private isAscii(start: number, size: number): boolean {
    const { bytes } = this;
    let bits = 0;
    for (let at = start; at < start + size; at++) bits |= bytes[at];
    return bits < 128;
  }
}
