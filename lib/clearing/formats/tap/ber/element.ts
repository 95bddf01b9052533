import { Refusal } from '@/lib/core/errors/refusal';

/** docs/tap.md states these. */
export const MOST_DEPTH = 32;
export const MOST_ITEM_BYTES = 4 << 20;

/** The bytes are no BER, so nothing in the file can be trusted. */
export class BrokenBer extends Refusal {
  constructor(
    message: string,
    /** More bytes might have mended it. */
    readonly isCut: boolean = false,
  ) {
    super(message);
  }
}

/** One tag with its value. It points into the bytes that it was read from. */
export class Element {
  /** Undefined for a plain value, and for a group that was not opened. */
  children: Element[] | undefined = undefined;
  /** Where its value ends, and where it ends itself. They differ if its length is indefinite. */
  to = 0;
  end = 0;
  /** Its place among what holds it, from 1. */
  place = 0;

  constructor(
    /** Below zero for a class other than APPLICATION, which TAP never uses. */
    readonly tag: number,
    readonly isGroup: boolean,
    readonly parent: Element | undefined,
    readonly bytes: Buffer,
    /** The offset of `bytes` in the file. */
    readonly base: number,
    readonly start: number,
    readonly from: number,
    /** Undefined if it is indefinite. */
    readonly length: number | undefined,
  ) {}

  get offset(): number {
    return this.base + this.start;
  }

  /** With its tag and length, as it came. */
  get raw(): Buffer {
    return this.bytes.subarray(this.start, this.end);
  }

  /** BER lets a text come in pieces. */
  get content(): Buffer {
    return this.children
      ? Buffer.concat(this.children.map((piece) => piece.content))
      : this.bytes.subarray(this.from, this.to);
  }

  child(tag: number): Element | undefined {
    const { children } = this;
    if (children)
      for (let place = 0; place < children.length; place++) if (children[place].tag === tag) return children[place];
    return undefined;
  }

  all(tag: number): Element[] {
    return this.children?.filter((child) => child.tag === tag) ?? [];
  }

  /** The first with that tag at any depth. */
  search(tag: number): Element | undefined {
    for (const child of this.children ?? []) {
      const found = child.tag === tag ? child : child.search(tag);
      if (found) return found;
    }
    return undefined;
  }
}

const APPLICATION = 0x40;

/** The tag and length at `start`, or undefined if they do not end before `limit`. */
export function readHead(
  bytes: Buffer,
  base: number,
  start: number,
  limit: number,
  parent?: Element,
): Element | undefined {
  if (start + 2 > limit) return undefined;
  const first = bytes[start];
  let at = start + 1;
  let number = first & 0x1f;
  if (number === 0x1f) {
    number = 0;
    for (let more = true; more; more = bytes[at++] > 0x7f) {
      if (at + 1 >= limit) return undefined;
      if (at - start > 3) throw new BrokenBer(`The tag at offset ${base + start} is longer than any in TAP.`);
      number = (number << 7) | (bytes[at] & 0x7f);
    }
  }
  const isGroup = (first & 0x20) !== 0;
  let length: number | undefined = bytes[at++];
  if (first === 0) throw new BrokenBer(`Offset ${base + start} holds an end mark where nothing is open.`);
  if (length === 0x80) {
    if (!isGroup) throw new BrokenBer(`The plain value at offset ${base + start} states no length.`);
    length = undefined;
  } else if (length > 0x80) {
    const digits = length - 0x80;
    if (digits > 8)
      throw new BrokenBer(`The length at offset ${base + start} has ${digits} bytes, more than any file needs.`);
    if (at + digits > limit) return undefined;
    length = 0;
    for (const end = at + digits; at < end; at++) length = length * 256 + bytes[at];
  }
  const tag = (first & 0xc0) === APPLICATION ? number : -1 - number;
  return new Element(tag, isGroup, parent, bytes, base, start, at, length);
}

export const isEndMark = (bytes: Buffer, at: number): boolean => bytes[at] === 0 && bytes[at + 1] === 0;

export function overrun(offset: number, holderEnd: number): BrokenBer {
  return new BrokenBer(`The item at offset ${offset} runs past the end of what holds it, at offset ${holderEnd}.`);
}

/** Reads all that the element holds. False if that does not end by `limit`. */
export function readValue(element: Element, limit: number, depth: number): boolean {
  const { bytes, base, from, length } = element;
  if (length !== undefined) {
    if (from + length > limit) return false;
    element.end = element.to = from + length;
    if (!element.isGroup) return true;
  }
  if (depth >= MOST_DEPTH)
    throw new BrokenBer(`The item at offset ${element.offset} is nested more than ${MOST_DEPTH} deep.`);
  const within = length === undefined ? limit : element.to;
  const children: Element[] = (element.children = []);
  for (let at = from; length === undefined || at < within;) {
    if (length === undefined && at + 2 <= within && isEndMark(bytes, at)) {
      element.to = at;
      element.end = at + 2;
      break;
    }
    const child = readHead(bytes, base, at, within, element);
    if (!child || !readValue(child, within, depth + 1)) {
      if (length === undefined) return false;
      throw overrun(base + at, base + within);
    }
    child.place = children.push(child);
    at = child.end;
  }
  return true;
}
