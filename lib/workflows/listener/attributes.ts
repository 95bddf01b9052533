import { HEADER_BYTES } from './packet';

/** Added to a WiMAX attribute's number, to tell it from the standard one. */
export const WIMAX = 256;

/** The same for the WBA's and for 3GPP's. */
export const WBA = 512;
export const THREE_GPP = 768;

const VENDOR_SPECIFIC = 26;
const PLAIN_VENDORS = new Map([
  [14_122, WBA],
  [10_415, THREE_GPP],
]);
const WIMAX_VENDOR = 24_757;
const MORE_FOLLOWS = 0x80;

export class MalformedPacket extends Error {}

/** An index of one framed packet's attributes. Of a repeated attribute the first counts, as in FreeRADIUS. */
export class Attributes {
  private data: Buffer = Buffer.alloc(0);
  private readonly starts = new Uint16Array(THREE_GPP + 256);
  private readonly ends = new Uint16Array(THREE_GPP + 256);
  /** A WiMAX value that goes on in the next attribute. */
  private unfinished: { type: number; parts: Buffer[] } | undefined;

  load(packet: Buffer): void {
    this.data = packet;
    this.starts.fill(0);
    this.unfinished = undefined;
    for (let at = HEADER_BYTES; at < packet.length; at += packet[at + 1]) {
      const end = at + packet[at + 1];
      const vendor = packet[at] === VENDOR_SPECIFIC && end - at >= 6 ? packet.readUInt32BE(at + 2) : undefined;
      if (vendor === undefined) this.keep(packet[at], at + 2, end);
      else if (vendor === WIMAX_VENDOR) this.loadWimax(packet, at + 6, end);
      else if (PLAIN_VENDORS.has(vendor)) this.loadVendor(packet, PLAIN_VENDORS.get(vendor)!, at + 6, end);
    }
    if (this.unfinished) throw new MalformedPacket();
  }

  /** Each is type, length and value. One that is damaged costs the packet only the rest of that vendor's. */
  private loadVendor(packet: Buffer, base: number, start: number, end: number): void {
    for (let at = start; at + 2 <= end; at += packet[at + 1]) {
      const next = at + packet[at + 1];
      if (next < at + 2 || next > end) return;
      this.keep(base + packet[at], at + 2, next);
    }
  }

  /** Each is type, length, a continuation byte and the value. */
  private loadWimax(packet: Buffer, start: number, end: number): void {
    for (let at = start; at < end; at += packet[at + 1]) {
      const next = at + packet[at + 1];
      if (at + 3 > end || next < at + 3 || next > end) throw new MalformedPacket();
      const type = WIMAX + packet[at];
      const goesOn = (packet[at + 2] & MORE_FOLLOWS) !== 0;
      if (!goesOn && !this.unfinished) {
        this.keep(type, at + 3, next);
        continue;
      }
      const value = (this.unfinished ??= { type, parts: [] });
      if (value.type !== type) throw new MalformedPacket();
      value.parts.push(packet.subarray(at + 3, next));
      if (goesOn) continue;
      // Joined behind a copy of the packet, the value can be read like any other.
      const joinedAt = this.data.length;
      this.data = Buffer.concat([this.data, ...value.parts]);
      this.keep(type, joinedAt, this.data.length);
      this.unfinished = undefined;
    }
  }

  private keep(type: number, start: number, end: number): void {
    if (this.has(type)) return;
    this.starts[type] = start;
    this.ends[type] = end;
  }

  has(type: number): boolean {
    return this.starts[type] !== 0;
  }

  bytes(type: number): Buffer | undefined {
    return this.has(type) ? this.data.subarray(this.starts[type], this.ends[type]) : undefined;
  }

  string(type: number, encoding: 'latin1' | 'hex' = 'latin1'): string | undefined {
    return this.has(type) ? this.data.toString(encoding, this.starts[type], this.ends[type]) : undefined;
  }

  integer(type: number): number | undefined {
    if (!this.has(type)) return undefined;
    const length = this.ends[type] - this.starts[type];
    // Gateways differ on whether WiMAX flags take one byte or four.
    if (length !== 4 && !(type >= WIMAX && (length === 1 || length === 2))) throw new MalformedPacket();
    return this.data.readUIntBE(this.starts[type], length);
  }
}
