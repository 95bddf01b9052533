import { isUtf8 } from 'node:buffer';
import { LIMITS } from '@/lib/core/io/limits';
import { printable, quote, remember } from '@/lib/core/io/text';
import type { Decimal } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import type { Epoch } from '@/lib/core/time/calendar';
import type { ErrorPlace, FileError } from '../../../files/documents';
import type { Element } from '../ber/element';
import { ERROR, labelOf, nameOf, TAG, typeOf } from '../names/tags';

/** The tags from the root down to it, each list with the occurrence that leads on. */
export function pathOf(element: Element): ErrorPlace['path'] {
  const { parent, tag, place } = element;
  const above = parent ? pathOf(parent) : [];
  if (parent && typeOf(parent.tag) === 'list') above.at(-1)!.occurrence = place;
  return [...above, { tag }];
}

/** A value that is missing or malformed, which rejects the whole file. */
export class TapFault extends Error {
  readonly fileError: FileError;

  /** `tag` is that of the element, or of the member that it lacks. */
  constructor(element: Element, code: number, cause: string, tag: number = element.tag) {
    const path = pathOf(element);
    const event = path[1]?.tag === TAG.events && path[1].occurrence;
    super(`Offset ${element.offset}${event ? `, event ${event}` : ''}: ${nameOf(tag)} ${cause}.`);
    this.fileError = {
      code: tag === TAG.sequence && code !== ERROR.missing ? 'INVALID_SEQUENCE' : 'INVALID_FIELD',
      field: labelOf(tag),
      detail: this.message,
      place: { code, path, offset: element.offset },
    };
  }
}

export const lacks = (group: Element, tag: number): TapFault =>
  new TapFault(group, ERROR.missing, `is missing from ${nameOf(group.tag)}`, tag);

export function need(group: Element, tag: number): Element {
  const found = group.child(tag);
  if (!found) throw lacks(group, tag);
  return found;
}

export function textOf(element: Element): string {
  const { bytes, from, to } = element;
  let isPlain = element.children === undefined;
  for (let at = from; isPlain && at < to; at++) isPlain = bytes[at] >= 32 && bytes[at] < 127;
  if (isPlain) return bytes.toString('latin1', from, to).trim();
  const { content } = element;
  return printable(content.toString(isUtf8(content) ? 'utf8' : 'latin1').replaceAll('\0', '')).trim();
}

export const nameIn = (element: Element | undefined): string | undefined =>
  (element && textOf(element).slice(0, LIMITS.idCharacters)) || undefined;

export function matching(element: Element, pattern: RegExp, expected: string): string {
  const text = textOf(element);
  if (pattern.test(text)) return text;
  throw new TapFault(element, ERROR.syntax, `is ${quote(text)}, not ${expected}`);
}

/** Two's complement, of any size up to the longest that is real. */
export function bigIntegerOf(element: Element): bigint {
  const { bytes, from, to } = element;
  if (element.isGroup || to === from || to - from > 16) throw new TapFault(element, ERROR.syntax, 'is no integer');
  return BigInt.asIntN(8 * (to - from), BigInt(`0x${bytes.toString('hex', from, to)}`));
}

export function countOf(element: Element, most: number = LIMITS.count - 1): number {
  const { bytes, from, to } = element;
  const isShort = !element.isGroup && to > from && to - from <= 6;
  const value = isShort ? bytes.readIntBE(from, to - from) : bigIntegerOf(element);
  if (value >= 0 && value <= most) return Number(value);
  throw new TapFault(element, ERROR.range, `is ${value}, not between 0 and ${most}`);
}

export const optionalCount = (element: Element | undefined): number | undefined => element && countOf(element);

export function digitsOf(element: Element): string {
  const hex = element.children
    ? element.content.toString('hex')
    : element.bytes.toString('hex', element.from, element.to);
  return hex.endsWith('f') ? hex.replace(/f+$/, '') : hex;
}

const MICROS_PER_UNIT = [6, 5, 4, 3, 2, 1, 0].map((zeros) => 10n ** BigInt(zeros));

export const amountOf = (units: number | bigint, places: number): Decimal =>
  fromMicros(BigInt(units) * MICROS_PER_UNIT[places], places);

export const unitsOf = (micros: bigint, places: number): bigint => micros / MICROS_PER_UNIT[places];

/** NaN for a date that does not exist. */
const startOfDate = remember((digits): Epoch => {
  const day = `${digits.slice(0, 4)}-${digits.slice(4, 6)}-${digits.slice(6)}`;
  const time = Date.parse(day);
  return time > 0 && day < '9000' && new Date(time).toISOString().startsWith(day) ? time / 1000 : NaN;
});

/** As if the clock showed GMT. */
export function localTimeOf(time: Element): Epoch {
  const element = need(time, TAG.localTime);
  const text = matching(element, /^\d{14}$/, 'a time such as 20261029170134');
  const pair = (at: number): number => text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 11 * 48;
  const local = startOfDate(text.slice(0, 8)) + pair(8) * 3600 + pair(10) * 60 + pair(12);
  if (local > 0 && pair(8) < 24 && pair(10) < 60 && pair(12) < 60) return local;
  throw new TapFault(element, ERROR.syntax, `is ${quote(text)}, a time that does not exist`);
}

export function offsetOf(element: Element): number {
  const text = matching(element, /^[+-](0\d|1[0-4])[0-5]\d$/, 'an offset such as +0100');
  return (text[0] === '-' ? -60 : 60) * (Number(text.slice(1, 3)) * 60 + Number(text.slice(3)));
}

export const timeOf = (time: Element): Epoch => localTimeOf(time) - offsetOf(need(time, TAG.offset));

export const codeOf = (element: Element): string =>
  matching(element, /^[A-Z0-9]{5}$/, 'a TADIG code of five letters or digits');

export const numberOf = (element: Element): number => Number(matching(element, /^\d{5}$/, 'five digits'));

/** For what is only shown, whose fault must not cost the file. */
export function leniently<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof TapFault) return undefined;
    throw error;
  }
}
