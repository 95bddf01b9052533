import { Refusal } from '@/lib/core/errors/refusal';
import type { Source } from '@/lib/core/io/source';
import type { AnswerHeader, FileError, FileErrorCode, FilePart, ReturnedCall } from '../../../files/documents';
import type { Element } from '../ber/element';
import { readItems } from '../ber/read-items';
import { fiveDigits, nameFrom } from '../names/file-name';
import { ERROR, nameOf, TAG } from '../names/tags';
import { type Batch, isEvent, readEvent, type TapEvent } from './read-event';
import { currencyOf, isTestIn, USUAL_PLACES } from './read-groups';
import { emptyRoot, keepGroup } from './read-tap';
import { codeOf, countOf, lacks, leniently, need, numberOf, optionalCount, TapFault, textOf, timeOf } from './values';

/** Ours, beside the usual notes, which have no place for a tax or for words. */
export const NOTE = {
  since: 'IOTDate:',
  charge: 'ExpCharge:',
  calculation: 'Calculation:',
  tax: 'ExpTax:',
  reason: 'Reason:',
};

const LONGEST_DETAIL = 500;

function notesIn(group: Element): (name: string) => string | undefined {
  const notes = group.child(TAG.rapNotes)?.all(TAG.note).map(textOf) ?? [];
  return (name) =>
    notes
      .find((note) => note.startsWith(name))
      ?.slice(name.length, LONGEST_DETAIL)
      .trim();
}

function headerOf(control: Element, role: 'bill-reject' | 'acknowledgement'): Partial<AnswerHeader> {
  const [sender, recipient] = [TAG.sender, TAG.recipient].map((tag) => codeOf(need(control, tag)));
  const [number, isTest] = [numberOf(need(control, TAG.rapSequence)), isTestIn(control)];
  const isAck = role === 'acknowledgement';
  const places = control.child(TAG.places);
  return {
    ...{ sender, recipient, isTest, fileName: nameFrom({ role, isTest, sender, recipient }, number) },
    createdAt: timeOf(need(control, isAck ? TAG.ackCreated : TAG.rapCreated)),
    originalFileName: isAck
      ? nameFrom({ role: 'bill-reject', isTest, sender: recipient, recipient: sender }, number)
      : undefined,
    decimalPlaces: places && countOf(places, 6),
    fileCurrency: isAck ? undefined : currencyOf(control.child(TAG.currency)),
  };
}

/** An answer gets no answer, so its faults are refusals. */
async function* refusingFaults(parts: AsyncIterable<FilePart>): AsyncGenerator<FilePart> {
  try {
    yield* parts;
  } catch (error) {
    throw error instanceof TapFault ? new Refusal(error.message) : error;
  }
}

export const readAcknowledgement = (source: Source): AsyncGenerator<FilePart> =>
  refusingFaults(acknowledgementParts(source));
export const readRap = (source: Source): AsyncGenerator<FilePart> => refusingFaults(rapParts(source));

async function* acknowledgementParts(source: Source): AsyncGenerator<FilePart> {
  let root = emptyRoot(TAG.acknowledgement);
  for await (const items of readItems(source, { list: NO_LIST })) for (const item of items) root = keepGroup(item);
  yield { type: 'answerHeader', header: headerOf(root, 'acknowledgement') };
}

const NO_LIST = Infinity;

async function* rapParts(source: Source): AsyncGenerator<FilePart> {
  let root = emptyRoot(TAG.returnBatch);
  let header: Partial<AnswerHeader> | undefined;
  let [known, unknown] = [0, 0];
  const readHeader = (): FilePart => ({
    type: 'answerHeader',
    header: (header = headerOf(need(root, TAG.rapControl), 'bill-reject')),
  });

  for await (const items of readItems(source, { list: TAG.returns })) {
    const calls: ReturnedCall[] = [];
    for (const item of items) {
      if (!item.parent!.parent) {
        root = keepGroup(item);
        continue;
      }
      if (!header) yield readHeader();
      const error = wholeFileReturn(item, notesIn(need(root, TAG.rapControl))(NOTE.reason));
      if (error) yield { type: 'fileError', error };
      else if (item.tag === TAG.severe) calls.push(severeReturn(item, header!));
      if (error || item.tag === TAG.severe) known++;
      else unknown++;
    }
    if (calls.length > 0) yield { type: 'returns', calls };
  }
  if (!header) yield readHeader();
  const count = need(need(root, TAG.rapAudit), TAG.returnCount);
  if (countOf(count) !== known && countOf(count) !== known + unknown)
    throw new TapFault(count, ERROR.mismatch, `is ${countOf(count)}, but the file holds ${known}`);
}

interface Reported {
  code: number;
  /** The item at fault, and the place of its event, where a path is given. */
  tag: number | undefined;
  occurrence: number | undefined;
}

function errorsIn(holder: Element): Reported[] {
  const errors = need(holder, TAG.errors).all(TAG.error);
  if (errors.length === 0) throw lacks(holder, TAG.error);
  return errors.map((error) => {
    const steps = (error.child(TAG.path)?.all(TAG.step) ?? []).map((step) => ({
      tag: countOf(need(step, TAG.stepTag)),
      occurrence: optionalCount(step.child(TAG.occurrence)),
    }));
    const occurrence = steps.find(({ tag }) => tag === TAG.events)?.occurrence;
    return { code: countOf(need(error, TAG.errorCode)), tag: steps.at(-1)?.tag, occurrence };
  });
}

const describe = (errors: Reported[]): string =>
  errors
    .slice(0, 5)
    .map(({ code, tag }) => `Error ${code}${tag === undefined ? '' : ` on ${nameOf(tag)}`}.`)
    .join(' ');

function wholeFileReturn(item: Element, reason: string | undefined): FileError | undefined {
  if (item.tag === TAG.stop) {
    const last = numberOf(need(item, TAG.lastReceived));
    return { code: 'MISSING_SEQUENCE', detail: `No file has come since number ${fiveDigits(last)}.` };
  }
  if (item.tag === TAG.missing) {
    const first = numberOf(need(item, TAG.firstMissing));
    const last = item.child(TAG.lastMissing) ? numberOf(need(item, TAG.lastMissing)) : first;
    const which =
      last === first ? `Number ${fiveDigits(first)} is` : `Numbers ${fiveDigits(first)} to ${fiveDigits(last)} are`;
    return { code: 'MISSING_SEQUENCE', detail: `${which} missing.`, numbers: [first, last] };
  }
  if (item.tag !== TAG.fatal) return undefined;
  const number = numberOf(need(item, TAG.sequence));
  const errors = item.children!.filter((where) => where.child(TAG.errors)).flatMap(errorsIn);
  if (errors.length === 0) throw lacks(item, TAG.errors);
  const codes = errors.map(fatalCodeOf);
  const code = codes.find((each) => each !== 'INVALID_SEQUENCE') ?? codes[0];
  return { code, detail: [describe(errors), reason].filter(Boolean).join(' '), numbers: [number, number] };
}

function fatalCodeOf({ code, tag }: Reported): FileErrorCode {
  if (tag === TAG.sequence && code === ERROR.repeated) return 'INVALID_SEQUENCE';
  const isTotal = tag === TAG.totalCharge || tag === TAG.totalTax || tag === TAG.eventCount;
  return isTotal && code === ERROR.mismatch ? 'TOTALS_MISMATCH' : 'INVALID_FIELD';
}

function severeCodeOf({ code, tag }: Reported): ReturnedCall['code'] {
  if (code === ERROR.duplicate) return 'DUPLICATE_SESSION';
  if (code !== ERROR.notAgreed) return 'RETURNED';
  return tag === TAG.tax ? 'WRONG_TAX' : tag === TAG.charge ? 'WRONG_RATE' : 'RETURNED';
}

/** A RAP lacks its file's list of offsets, so times are read as they stand. Ours are in GMT. */
const batchOfReturn = (header: Partial<AnswerHeader>, number: number): Batch => ({
  sender: header.recipient!,
  number,
  places: header.decimalPlaces ?? USUAL_PLACES,
  availableAt: header.createdAt!,
  offsetOf: () => 0,
  gatewayOf: () => undefined,
});

function severeReturn(item: Element, header: Partial<AnswerHeader>): ReturnedCall {
  const fileNumber = numberOf(need(item, TAG.sequence));
  const errors = errorsIn(item);
  const event = item.children!.find(isEvent);
  if (!event) throw lacks(item, TAG.dataCall);
  const recordNumber = errors.find(({ occurrence }) => occurrence)?.occurrence;
  const note = notesIn(item);
  const units = (name: string): bigint | undefined =>
    /^\d{1,15}$/.test(note(name) ?? '') ? BigInt(note(name)!) : undefined;
  return {
    fileNumber,
    recordNumber,
    code: errors.map(severeCodeOf).find((code) => code !== 'RETURNED') ?? 'RETURNED',
    detail: note(NOTE.reason) ?? [describe(errors), note(NOTE.calculation)].filter(Boolean).join(' '),
    expectedCharge: units(NOTE.charge),
    expectedTax: units(NOTE.tax),
    // It may have been returned for being malformed.
    session: leniently((): TapEvent => readEvent(event, recordNumber ?? 0, batchOfReturn(header, fileNumber))),
  };
}
