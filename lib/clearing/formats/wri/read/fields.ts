import { LIMITS } from '@/lib/core/io/limits';
import { parseTime } from '@/lib/core/io/parse-time';
import type { Notes } from '@/lib/core/io/reading';
import { nameKey, quote, remember } from '@/lib/core/io/text';
import type { XmlElement } from '@/lib/core/io/xml';
import { zoneMeanings } from '@/lib/core/io/zones';
import type { Decimal } from '@/lib/core/money/decimal';
import { dayOfEpoch, type Day, type Epoch } from '@/lib/core/time/calendar';
import type { FileError } from '@/lib/clearing/files/documents';

/** A field that is missing or malformed, which rejects the whole file. */
export class InvalidField extends Error {
  constructor(
    readonly field: string,
    line: number,
    cause: string,
  ) {
    super(`Line ${line}: ${field} ${cause}.`);
  }

  toFileError(): FileError {
    return { code: 'INVALID_FIELD', field: this.field, detail: this.message };
  }
}

/** Reads a field's text; undefined if it is not what is `expected`. */
export interface FieldType<Value> {
  expected: string;
  read: (text: string) => Value | undefined;
}

function matching(pattern: RegExp, expected: string): FieldType<string> {
  return { expected, read: (text) => (pattern.test(text.toUpperCase()) ? text.toUpperCase() : undefined) };
}

export function oneOf<Value extends string>(values: readonly Value[]): FieldType<Value> {
  const byKey = new Map(values.map((value) => [keyOf(value), value]));
  return { expected: `one of ${values.join(', ')}`, read: (text) => byKey.get(keyOf(text)) };
}

/** Zeros beyond the allowed places are dropped; any other digit there is a fault. */
export function amount(places: number, digits: number = 12): FieldType<Decimal> {
  return {
    expected: `an amount of zero or more, with a decimal point and at most ${places} decimal places`,
    read(text) {
      const match = text.length <= 60 && /\d/.test(text) ? /^\+?0*(\d*)(?:\.(\d*))?$/.exec(text) : null;
      if (!match) return undefined;
      const [whole, fraction] = [match[1] || '0', match[2] ?? ''];
      if (whole.length > digits || /[1-9]/.test(fraction.slice(places))) return undefined;
      return fraction && places > 0 ? `${whole}.${fraction.slice(0, places)}` : whole;
    },
  };
}

const keyOf = remember(nameKey);

export const TEXT: FieldType<string> = {
  expected: `a text of at most ${LIMITS.idCharacters} characters`,
  read: (text) => (text.length <= LIMITS.idCharacters ? text : undefined),
};
export const TOKEN: FieldType<string> = {
  expected: `a text of 1 to ${LIMITS.idCharacters} characters`,
  read: (text) => TEXT.read(text.replace(/[ \t\n\r]+/g, ' ')) || undefined,
};
export const PROSE: FieldType<string> = { expected: 'a text', read: (text) => text };
export const WRI_CODE = matching(/^[A-Z0-9]{6}$/, 'a WRI code of six letters or digits');
export const CURRENCY = matching(/^[A-Z]{3}$/, 'a currency code of three letters');
export const OPERATOR_ID: FieldType<string> = {
  expected: 'an ID of six hex digits',
  read: (text) => /^(?:0x)?([\da-f]{6})$/i.exec(text.replace(/[:-]/g, ''))?.[1].toUpperCase(),
};
export const SUM: FieldType<string> = {
  expected: 'a whole number of zero or more',
  read: (text) => (text.length <= 60 ? /^\+?0*(\d{1,24})$/.exec(text)?.[1] : undefined),
};

export function integer(from: number, to: number): FieldType<number> {
  return {
    expected: `a whole number from ${from} to ${to}`,
    read: (text) =>
      /^[+-]?\d+$/.test(text) && Number(text) >= from && Number(text) <= to ? Number(text) + 0 : undefined,
  };
}
export const COUNT = integer(0, LIMITS.count - 1);

export const BOOLEAN: FieldType<boolean> = {
  expected: 'true or false',
  read: (text) => (/^(true|1)$/i.test(text) ? true : /^(false|0)$/i.test(text) ? false : undefined),
};
export const TIME: FieldType<Epoch> = {
  expected: 'a time such as 2026-10-29T17:01:34Z',
  read(text) {
    const time = parseTime(text);
    const offset = time?.zone ? zoneMeanings(time.zone).usual : 0;
    return time?.hasClock && offset !== undefined && time.local >= offset ? time.local - offset : undefined;
  },
};
export const DAY: FieldType<Day> = {
  expected: 'a date such as 2026-10-01',
  read(text) {
    const time = parseTime(text);
    return time && dayOfEpoch(time.local);
  },
};

/** Elements that some systems put around a repeated one. */
const WRAPPERS = new Set(['chargedetails', 'taxdetails', 'taxes']);

/** The children of one element, by name and in any order. */
export class Fields {
  private readonly children: XmlElement[];
  private readonly unread: Set<XmlElement>;

  constructor(
    readonly element: XmlElement,
    private readonly notes: Notes,
  ) {
    const unwrap = (child: XmlElement): XmlElement[] => (WRAPPERS.has(child.key) ? child.children : [child]);
    const wrapped = element.children.some((child) => WRAPPERS.has(child.key));
    this.children = wrapped ? element.children.flatMap(unwrap) : element.children;
    this.unread = new Set(this.children);
  }

  all(name: string): XmlElement[] {
    const key = keyOf(name);
    const found = this.children.filter((child) => child.key === key);
    for (const child of found) this.unread.delete(child);
    return found;
  }

  one(name: string): XmlElement | undefined {
    const found = this.all(name);
    if (found.length > 1) throw new InvalidField(name, found[1].line, `stands twice in one ${this.element.name}`);
    return found[0];
  }

  missing(name: string): InvalidField {
    return new InvalidField(name, this.element.line, `is missing from the ${this.element.name} that starts there`);
  }

  required<Value>(name: string, type: FieldType<Value>): Value {
    const child = this.one(name);
    if (!child) throw this.missing(name);
    return readValue(child, name, type);
  }

  /** An empty element counts as absent. */
  optional<Value>(name: string, type: FieldType<Value>): Value | undefined {
    const child = this.one(name);
    return child && (child.text.trim() || child.children.length > 0) ? readValue(child, name, type) : undefined;
  }

  /** Notes the children that nobody asked for, and passes the value on. */
  done<Value>(value: Value): Value {
    for (const child of this.unread) noteUnknown(child, this.notes);
    return value;
  }
}

export function noteUnknown(element: XmlElement, notes: Notes): void {
  notes.add(`Ignored the unknown element ${quote(element.name)}`, element.line);
}

function readValue<Value>(element: XmlElement, name: string, type: FieldType<Value>): Value {
  if (element.children.length > 0) throw new InvalidField(name, element.line, `holds elements, not ${type.expected}`);
  const text = element.text.trim();
  const value = type.read(text);
  if (value !== undefined) return value;
  throw new InvalidField(name, element.line, `${text ? `is ${quote(text)}` : 'is empty'}, not ${type.expected}`);
}
