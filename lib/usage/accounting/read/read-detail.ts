import { Refusal } from '@/lib/core/errors/refusal';
import { decodeText } from '@/lib/core/io/decode-text';
import { LIMITS } from '@/lib/core/io/limits';
import type { Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { detach } from '@/lib/core/io/text';
import type { AccountingRecord } from '../record';
import { DetailRecord, slotOf, STATUS, TIMESTAMP } from './detail-record';

const BATCH_SIZE = 2000;
const ATTRIBUTE = /^[ \t]{0,200}&?((?:3GPP|[A-Za-z])[\w./-]{0,127})(?::\d{1,3})?[ \t]{0,200}[:+]?=[ \t]{0,200}/;
const HEADER = /^\s*\p{L}{2,4}\.? +\p{L}{3,5}\.? +\d+ +\d\d:\d\d:\d\d\b|^\s*\d{4}-\d\d-\d\d[T ]\d\d:\d\d|^\d{9,10}$/u;

export function looksLikeDetail(head: string): boolean {
  return /^[ \t]*(Acct-Status-Type|Acct-Session-Id|Packet-Type|User-Name|NAS-IP-Address)[ \t]*=/im.test(head);
}

/** Reads a detail file of FreeRADIUS 2, 3 or 4. */
export async function* readDetail(source: Source, reading: Reading): AsyncGenerator<AccountingRecord[]> {
  const parser = new DetailParser(reading);
  for await (const text of decodeText(source, reading)) {
    parser.write(text);
    if (parser.records.length >= BATCH_SIZE) yield parser.records.splice(0);
  }
  parser.end();
  if (parser.records.length > 0) yield parser.records;
}

/** How a line starts, up to its value. Records repeat their layout, so each start knows what followed it before. */
interface LineStart {
  length: number;
  /** Sticky. It compares several characters at a time, which startsWith does not. */
  pattern: RegExp;
  slot: number;
  next?: LineStart;
  otherNext?: LineStart;
}

function startsAt({ pattern }: LineStart, text: string, start: number): boolean {
  pattern.lastIndex = start;
  return pattern.test(text);
}

class DetailParser {
  readonly records: AccountingRecord[] = [];
  private readonly record: DetailRecord;
  private readonly starts = new Map<string, LineStart>();
  private readonly top: LineStart = { length: 0, pattern: /$^/y, slot: -1 };
  private previous = this.top;
  private rest = '';
  private line = 0;
  /** Zero between records. */
  private firstLine = 0;
  private afterEmptyLine = false;
  private lastSlot = -1;
  private lastSlotBefore = -1;
  /** The prefixes of the open groups in version 4's nested form: `Vendor-Specific = {`. */
  private groups: string[] = [];

  constructor(private readonly reading: Reading) {
    this.record = new DetailRecord(reading);
  }

  write(text: string): void {
    let start = 0;
    let end = text.indexOf('\n');
    if (this.rest && end >= 0) {
      const joined = this.rest + text.slice(0, end);
      this.rest = '';
      this.readLine(joined, 0, joined.length);
      end = text.indexOf('\n', (start = end + 1));
    }
    for (; end >= 0; end = text.indexOf('\n', (start = end + 1))) this.readLine(text, start, end);
    this.rest += text.slice(start);
    if (this.rest.length > LIMITS.lineCharacters) {
      throw new Refusal(`Line ${this.line + 1} is longer than the limit of ${LIMITS.lineCharacters} characters.`);
    }
  }

  /** A file that is still being written ends anywhere, and half a counter must not be billed. */
  end(): void {
    const { rest } = this;
    // eslint-disable-next-line no-control-regex
    const last = rest.replace(/[\0\x1a]+$/, '');
    const whole = /^\s*Timestamp\s*=\s*\d{10}\s*$|=\s*"[^"]*"\s*$/i.test(last);
    if (whole) this.readLine(last, 0, last.length);
    const cutLine = !whole && last.trim() !== '';
    const endsAsUsual = this.lastSlot === TIMESTAMP || (!cutLine && this.lastSlot === this.lastSlotBefore);
    const complete = this.afterEmptyLine || (this.lastSlot >= 0 && endsAsUsual);
    if (complete) this.finish();
    this.record.noteReplays();
    if (this.firstLine > 0 || (cutLine && !/^\s/.test(last))) {
      this.reading.notes.add(
        'The file ends in the middle of a record, which was left out. Import the file again when it is complete',
        this.firstLine || this.line + 1,
      );
    }
  }

  private readLine(text: string, start: number, end: number): void {
    this.line++;
    if (start === end) return void (this.afterEmptyLine = true);
    const { previous } = this;
    let known = previous.next;
    if (known === undefined || !startsAt(known, text, start)) {
      known = previous.otherNext;
      if (known === undefined || !startsAt(known, text, start)) known = this.lookUp(text.slice(start, end));
      if (known === undefined) return;
      previous.otherNext = previous.next;
      previous.next = known;
    }
    this.previous = known;
    if (this.afterEmptyLine) this.continueAfterEmptyLine();
    if (this.firstLine === 0) this.firstLine = this.line;
    const from = start + known.length;
    if (known.slot >= 0) this.keep(known.slot, text, from, end);
    else if (text.charCodeAt(from) === 123 || this.groups.length > 0) this.readNested(text.slice(start, end));
  }

  /** Undefined for a line that is no attribute, once it has been dealt with. */
  private lookUp(line: string): LineStart | undefined {
    const match = ATTRIBUTE.exec(line);
    if (!match) return void this.readOtherLine(line);
    let known = this.starts.get(match[0]);
    if (!known) {
      const text = detach(match[0]);
      known = { length: text.length, pattern: new RegExp(text.replace(/[.+]/g, '\\$&'), 'y'), slot: slotOf(match[1]) };
      if (this.starts.size >= 5000) this.forgetStarts();
      this.starts.set(text, known);
    }
    return known;
  }

  /** Each points to those that followed it, and that chain would keep them all alive. */
  private forgetStarts(): void {
    for (const start of this.starts.values()) start.next = start.otherNext = undefined;
    this.starts.clear();
  }

  private readOtherLine(line: string): void {
    if (HEADER.test(line)) {
      if (
        this.firstLine > 0 &&
        !this.afterEmptyLine &&
        this.lastSlot !== TIMESTAMP &&
        this.lastSlotBefore === TIMESTAMP
      ) {
        this.reading.notes.add('Left out a record that breaks off before its end', this.firstLine);
        this.reset();
      }
      this.finish();
      this.firstLine = this.line;
      this.record.header = line;
      return;
    }
    const content = line.trim();
    if (content === '') this.afterEmptyLine = true;
    else if (content === '}' && this.groups.length > 0) this.groups.pop();
    else if (content.startsWith('#')) return;
    else if (this.firstLine === 0 || this.afterEmptyLine)
      this.reading.notes.add('Ignored text between records', this.line);
    else throw new Refusal(`Line ${this.line} is not of the form "Attribute = value". Mend or remove that record.`);
  }

  /** An empty line ends a record, unless the record has a header and has yet to reach its Timestamp. */
  private continueAfterEmptyLine(): void {
    const { previous } = this;
    if (!this.record.header || this.record.values[TIMESTAMP] !== undefined) this.finish();
    this.previous = previous;
    this.afterEmptyLine = false;
  }

  private keep(slot: number, text: string, start: number, end: number): void {
    let from = start;
    let to = end;
    while (to > from && text.charCodeAt(to - 1) <= 32) to--;
    while (from < to && text.charCodeAt(from) <= 32) from++;
    const first = text.charCodeAt(from);
    if (from < to && (first === 34 || first === 39)) {
      if (to - from < 2 || text.charCodeAt(to - 1) !== first) {
        throw new Refusal(`Line ${this.line}: a value lacks its closing quote. Mend or remove that record.`);
      }
      from++;
      to--;
    }
    const { values, lines } = this.record;
    this.lastSlot = slot;
    // Of a repeated attribute the first counts, as in FreeRADIUS. A relay adds its own Timestamp last.
    if (values[slot] === undefined || slot === TIMESTAMP) {
      values[slot] = text.slice(from, to);
      lines[slot] = this.line;
    } else if (slot === STATUS && values[slot] !== text.slice(from, to)) {
      throw new Refusal(`Line ${this.line}: two records run into each other. Put a header line between them.`);
    }
  }

  /** Version 4 can nest attributes, over several lines or on one: `Vendor-Specific = { WiMAX = { NSP-Id = 0x01 } }`. */
  private readNested(line: string): void {
    for (const [token, name, value] of line.matchAll(/([\w.-]{1,128}) ?= ?(\{|"(?:[^"\\]|\\.)*"|[^\s,}]+)|\}/g)) {
      const path = (this.groups.at(-1) ?? '') + name;
      if (token === '}') this.groups.pop();
      else if (value === '{') this.groups.push(path);
      else if (slotOf(path) >= 0) this.keep(slotOf(path), value, 0, value.length);
      if (this.groups.length > LIMITS.xmlDepth) {
        throw new Refusal(`Line ${this.line}: attributes are nested more than ${LIMITS.xmlDepth} deep.`);
      }
    }
  }

  private finish(): void {
    if (this.firstLine > 0) {
      const record = this.record.build(this.firstLine);
      if (record) this.records.push(record);
      this.lastSlotBefore = this.lastSlot;
    }
    this.reset();
  }

  private reset(): void {
    const { values } = this.record;
    for (let slot = 0; slot < values.length; slot++) values[slot] = undefined;
    if (this.groups.length > 0) this.groups = [];
    this.previous = this.top;
    this.firstLine = 0;
    this.lastSlot = -1;
    this.record.header = '';
    this.afterEmptyLine = false;
  }
}
