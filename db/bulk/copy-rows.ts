import { ByteWriter } from './byte-writer';
import { SECONDS_TO_2000, WORD } from './column-types';

const FULL_BYTES = 4 << 20;
const NEGATIVE = 0x4000;

/** Rows in COPY's binary format, which neither side has to escape or parse. Each `ColumnType` has a method of its name. */
export class CopyRows extends ByteWriter {
  /** Enough to be worth a statement. */
  get isFull(): boolean {
    return this.length >= FULL_BYTES;
  }

  row(columns: number): void {
    const at = this.reserve(2);
    this.view.setInt16(at, columns);
    this.length = at + 2;
  }

  boolean(value: boolean): void {
    const at = this.field(1);
    this.bytes[at] = value ? 1 : 0;
  }

  integer(value: number): void {
    if ((value | 0) !== value) throw new RangeError(`${value} does not fit an integer column`);
    const at = this.field(4);
    this.view.setInt32(at, value);
  }

  bigint(value: number): void {
    if (!Number.isInteger(value) || Math.abs(value) >= 2 ** 63)
      throw new RangeError(`${value} does not fit a bigint column`);
    const at = this.field(8);
    const high = Math.floor(value / WORD);
    this.view.setInt32(at, high);
    this.view.setUint32(at + 4, value - high * WORD);
  }

  /** Whole seconds since 1970. A million is 15,625 x 64, so the product is exact up to the year 20000. */
  time(epoch: number): void {
    this.bigint((epoch - SECONDS_TO_2000) * 1e6);
  }

  text(value: string): void {
    const start = this.field(0);
    this.string(value);
    this.view.setInt32(start - 4, this.length - start);
  }

  /** From plain notation, to groups of four digits on either side of the point. Postgres drops the groups of zeros. */
  numeric(value: string): void {
    const first = value.charCodeAt(0) === 45 ? 1 : 0;
    const found = value.indexOf('.');
    const point = found < 0 ? value.length : found;
    const scale = found < 0 ? 0 : value.length - point - 1;
    const wholeGroups = (point - first + 3) >> 2;
    const groups = wholeGroups + ((scale + 3) >> 2);
    if (wholeGroups === 0) throw new RangeError(`"${value}" is no decimal number`);
    const at = this.field(8 + groups * 2);
    const { view } = this;
    view.setInt16(at, groups);
    view.setInt16(at + 2, wholeGroups - 1);
    view.setInt16(at + 4, first ? NEGATIVE : 0);
    view.setInt16(at + 6, scale);
    for (let group = 0, place = point - wholeGroups * 4; group < groups; group++) {
      if (place === point) place++;
      let digits = 0;
      for (const end = place + 4; place < end; place++) {
        const digit = place >= first && place < value.length ? value.charCodeAt(place) - 48 : 0;
        if (digit < 0 || digit > 9) throw new RangeError(`"${value}" is no decimal number`);
        digits = digits * 10 + digit;
      }
      view.setInt16(at + 8 + group * 2, digits);
    }
  }

  null(): void {
    const start = this.field(0);
    this.view.setInt32(start - 4, -1);
  }

  private field(size: number): number {
    const at = this.reserve(4 + size);
    this.view.setInt32(at, size);
    this.length = at + 4 + size;
    return at + 4;
  }
}
