import type { Hash } from 'node:crypto';
import { ByteWriter } from './byte-writer';

const HASHED_AT_ONCE = 1 << 16;
const FIRST_VALUE_AT = 6;

/**
 * Hashes what CopyRows has written. The first column, an integer, counts as zero: it is the ID of what the rows belong
 * to. Nulls at the end of a row count as absent, so that stored digests hold when the rows gain a column.
 */
export class RowDigest extends ByteWriter {
  constructor(private readonly hash: Hash) {
    super();
  }

  add(rows: Buffer): void {
    const source = new DataView(rows.buffer, rows.byteOffset, rows.length);
    for (let at = 0; at < rows.length;) {
      const start = at;
      let [filled, end] = [0, at];
      at += 2;
      for (let column = 1, columns = source.getInt16(start); column <= columns; column++) {
        const size = source.getInt32(at);
        at += 4 + Math.max(0, size);
        if (size < 0) continue;
        filled = column;
        end = at;
      }
      const copy = this.length;
      this.append(rows.subarray(start, end));
      this.view.setInt16(copy, filled);
      this.view.setInt32(copy + FIRST_VALUE_AT, 0);
      if (this.length >= HASHED_AT_ONCE) this.hash.update(this.lend());
    }
    this.hash.update(this.lend());
  }
}
