import { Refusal } from '@/lib/core/errors/refusal';
import { readWholeText } from '@/lib/core/io/decode-text';
import { LIMITS } from '@/lib/core/io/limits';
import { midnight } from '@/lib/core/io/parse-time';
import type { Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { printable, quote } from '@/lib/core/io/text';
import { currencyPlaces } from '@/lib/core/money/currency';
import type { Decimal } from '@/lib/core/money/decimal';
import { dayOfEpoch } from '@/lib/core/time/calendar';
import { groupByAccount, instructedOf, joinTexts, signed, type Balance, type Section } from './group-entries';
import type { Statement, StatementEntry } from './statement';

interface Tag {
  name: string;
  line: number;
  lines: string[];
}

const TAG = /^\s*:(\d\d[A-Z]?|NS):/;
const BALANCE = /^([CD]) ?\d{6} ?([A-Z]{3}) ?(\d{1,18}(?:[,.]\d{0,6})?)(?![\d,.])/;
// Value date, booking month and day, side, funds code, amount, type, then the customer's and the bank's references.
const ENTRY =
  /^(\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)| {4})?(R?[CD]) ?[A-Z]? ?(\d{1,18}(?:[,.]\d{0,6})?)(?![\d,.])(?:[A-Z][^/]{0,3})?(.*)$/;

export function looksLikeMt940(head: string): boolean {
  return /^[ \t]*:25:/m.test(head) && /^[ \t]*:(60[FM]|61):/m.test(head);
}

export async function readMt940(source: Source, reading: Reading): Promise<Statement[]> {
  const sections: Section[] = [];
  let entry: StatementEntry | undefined;
  for (const tag of splitTags(await readWholeText(source, reading))) {
    if (tag.name === '25') sections.push({ line: tag.line, account: tag.lines[0].trim(), entries: [] });
    const section = sections.at(-1);
    if (/^6[02][FM]?$/.test(tag.name) && section) section[tag.name < '62' ? 'opening' : 'closing'] = readBalance(tag);
    if (tag.name === '61') {
      if (!section?.opening) {
        throw new Refusal(`Line ${tag.line}: no opening balance (:60F:) before this entry gives its currency.`);
      }
      section.entries.push((entry = readEntry(tag, section.opening.currency)));
    } else if (tag.name === '86' && entry) addDetails(entry, tag.lines);
    else if (tag.name !== 'NS') entry = undefined;
    else if (entry)
      entry.reference = joinTexts([entry.reference, ...tag.lines.map((line) => line.replace(/^\d\d/, ''))]);
  }
  const unfinished = sections.find((section) => !section.closing);
  if (unfinished) {
    reading.notes.add('A statement has no closing balance, so the file may have been cut short', unfinished.line);
  }
  return groupByAccount('MT940', sections);
}

function splitTags(text: string): Tag[] {
  const tags: Tag[] = [];
  let tag: Tag | undefined;
  for (const [index, written] of text.split('\n').entries()) {
    if (written.length > LIMITS.fieldCharacters || (tag?.lines.length ?? 0) > 1000) {
      throw new Refusal(`Line ${index + 1}: a field is longer than the limit of ${LIMITS.fieldCharacters} characters.`);
    }
    const line = printable(written.replace(/^\p{Cc}|\p{Cc}$/gu, '')).replace(/^.*\{4:/, '');
    const start = TAG.exec(line);
    if (start) tags.push((tag = { name: start[1], line: index + 1, lines: [line.slice(start[0].length)] }));
    else if (/^-(\}.*|XXX)?\s*$/.test(line)) tag = undefined;
    else if (line.trim()) tag?.lines.push(line);
  }
  return tags;
}

/** "9," is nine. */
function readAmount(written: string, currency: string): Decimal {
  const [whole, fraction = ''] = written.split(/[,.]/);
  const places = fraction.padEnd(currencyPlaces(currency), '0');
  return whole.replace(/^0+(?=\d)/, '') + (places ? `.${places}` : '');
}

function readBalance({ lines, line, name }: Tag): Balance {
  const match = BALANCE.exec(lines[0].trim());
  if (!match) throw new Refusal(`Line ${line}: the balance :${name}: ${quote(lines[0])} cannot be read.`);
  return { amount: signed(readAmount(match[3], match[2]), match[1] === 'D'), currency: match[2] };
}

/** SWIFT's code word for the original amount. */
function readInstructed(text: string, currency: string): Pick<StatementEntry, 'instructed'> {
  const [, original, amount] = /\/OCMT\/([A-Z]{3}) ?(\d{1,18}(?:[,.]\d{0,6})?)(?![\d,.])/.exec(text) ?? [];
  return original ? instructedOf({ currency }, readAmount(amount, original), original) : {};
}

function readEntry({ lines, line }: Tag, currency: string): StatementEntry {
  const match = ENTRY.exec(lines[0].trim());
  if (!match) throw new Refusal(`Line ${line}: the entry :61: ${quote(lines[0])} cannot be read.`);
  const [shortYear, valueMonth, valueDay] = match.slice(1, 4).map(Number);
  const [month, day] = match[4] ? [Number(match[4]), Number(match[5])] : [valueMonth, valueDay];
  // The booking date has no year of its own, and can lie across New Year from the value date.
  const year =
    shortYear + (shortYear < 70 ? 2000 : 1900) + (month - valueMonth > 6 ? -1 : valueMonth - month > 6 ? 1 : 0);
  // Banks that count 30 days to every month write 30 February.
  const booked = midnight(year, month, day) || (month === 2 && day <= 30 && day > 28 ? midnight(year, 3, 1) - 1 : NaN);
  if (Number.isNaN(booked)) throw new Refusal(`Line ${line}: the entry :61: ${quote(lines[0])} has no such date.`);
  const [customer, bank] = match[8].split('//').map((part) => part.trim());
  return {
    date: dayOfEpoch(booked),
    amount: signed(readAmount(match[7], currency), match[6] === 'D' || match[6] === 'RC'),
    currency,
    reference: joinTexts([customer === 'NONREF' ? '' : customer, ...lines.slice(1)]),
    bankReference: bank || undefined,
    ...readInstructed(lines.join(''), currency),
  };
}

/** Field 86 is free text, or numbered subfields (?20, >20, ~20), or SWIFT's code words (/REMI/). Its lines wrap anywhere. */
function addDetails(entry: StatementEntry, lines: string[]): void {
  const joined = lines.join('');
  let text = lines.map((line) => (line.length === 65 ? line : `${line} `)).join('');
  const mark = /^(?:[\dA-Z]{3,4} ?)?([?><~^])\d\d/.exec(joined)?.[1];
  if (mark) {
    const parts = joined.split(new RegExp(`\\${mark}(?=\\d\\d)`)).slice(1);
    const subfields = (codes: RegExp): string =>
      parts.map((part) => (codes.test(part.slice(0, 2)) ? part.slice(2) : '')).join('');
    text = subfields(/^(2\d|6[0-3])$/) || subfields(/^00$/);
    entry.counterparty = subfields(/^3[23]$/).trim() || undefined;
  } else if (/^(?:\d{3})?\/[A-Z]{2,4}\//.test(joined)) {
    text = joined;
    entry.counterparty = /\/NAME\/([^/]+)|\/CNTP\/[^/]*\/[^/]*\/([^/]+)/.exec(joined)?.slice(1).find(Boolean)?.trim();
  }
  entry.reference = joinTexts([entry.reference, text]);
  Object.assign(entry, readInstructed(mark ? text : joined, entry.currency));
}
