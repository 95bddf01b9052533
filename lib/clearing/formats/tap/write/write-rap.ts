import type { Chunks } from '@/lib/core/io/blobs';
import type { Source } from '@/lib/core/io/source';
import { toMicros } from '@/lib/core/money/micros';
import type { AnswerHeader, ErrorPlace, FileError, RejectedSession } from '../../../files/documents';
import type { Answer, Batches } from '../../../files/format';
import { BerWriter, type Framed, writeFramed } from '../ber/ber-writer';
import type { Element } from '../ber/element';
import { readItems } from '../ber/read-items';
import { fiveDigits, readName } from '../names/file-name';
import { isAddedUp, isEvent, moneyIn } from '../read/read-event';
import { NOTE } from '../read/read-rap';
import { emptyRoot, keepGroup } from '../read/read-tap';
import { pathOf, unitsOf } from '../read/values';
import { ERROR, EVENT_TAGS, labelOf, TAG } from '../names/tags';
import { ascii, RELEASE, statedCurrency, testMark, writeTime } from './write-values';

const RAP_RELEASE = { version: 1, release: 5 };

/** Each writes one return. */
type Return = (ber: BerWriter) => void;

const writeNames = (ber: BerWriter, { sender, recipient, fileName }: AnswerHeader): BerWriter =>
  ber.text(TAG.sender, sender).text(TAG.recipient, recipient).text(TAG.rapSequence, fileName.slice(-5));

export function writeAcknowledgement({ header }: Answer): Chunks {
  const ber = writeNames(new BerWriter().open(TAG.acknowledgement), header);
  writeTime(ber, TAG.ackCreated, header.createdAt);
  writeTime(ber, TAG.ackAvailable, header.createdAt);
  return [ber.text(TAG.test, testMark(header.isTest)).close().take()];
}

export function writeRap(answer: Answer): Chunks {
  const { header, errors, decimalPlaces } = answer;
  const totals = { returns: 0, charge: 0n, tax: 0n };
  const framed: Framed<Return> = {
    root: TAG.returnBatch,
    list: TAG.returns,
    items: errors.length > 0 ? wholeFileReturns(answer) : severeReturns(answer, totals),
    writeItem(ber, write) {
      totals.returns++;
      write(ber);
    },
    before(ber) {
      writeNames(ber.open(TAG.rapControl), header);
      writeTime(ber, TAG.rapCreated, header.createdAt);
      writeTime(ber, TAG.rapAvailable, header.createdAt);
      ber
        .integer(TAG.version, RELEASE.version)
        .integer(TAG.release, Number(answer.answered?.release ?? RELEASE.release));
      ber
        .integer(TAG.rapVersion, RAP_RELEASE.version)
        .integer(TAG.rapRelease, RAP_RELEASE.release)
        .text(TAG.test, testMark(header.isTest));
      writeNotes(
        ber,
        errors.map(({ code, detail }) => code !== 'MISSING_SEQUENCE' && NOTE.reason + detail),
      );
      ber.integer(TAG.places, decimalPlaces).text(TAG.currency, statedCurrency(answer.answered?.fileCurrency)).close();
    },
    after(ber) {
      ber.open(TAG.rapAudit).integer(TAG.severeValue, totals.charge).integer(TAG.returnCount, totals.returns);
      ber.integer(TAG.severeTax, totals.tax).close();
    },
  };
  return writeFramed(framed);
}

function writeNotes(ber: BerWriter, given: (string | false | undefined)[]): void {
  const notes = given.filter((note) => typeof note === 'string');
  if (notes.length === 0) return;
  ber.open(TAG.rapNotes);
  for (const note of notes) ber.text(TAG.note, ascii(note));
  ber.close();
}

function writeError(ber: BerWriter, { path, offset, code }: ErrorPlace): void {
  ber.open(TAG.errors).open(TAG.error).open(TAG.path);
  path.forEach(({ tag, occurrence }, place) =>
    ber
      .open(TAG.step)
      .integer(TAG.stepTag, Math.max(0, tag))
      .integer(TAG.occurrence, occurrence)
      .integer(TAG.stepLevel, place + 1)
      .close(),
  );
  ber.close().integer(TAG.itemOffset, offset).integer(TAG.errorCode, code).close(2);
}

const numberAnswered = ({ originalFileName }: AnswerHeader): string =>
  fiveDigits(readName(originalFileName).number ?? 0);

/** By the group at fault, which a fatal return quotes. */
const WHERE = new Map([
  [TAG.control, TAG.inControl],
  [TAG.accounting, TAG.inAccounting],
  [TAG.network, TAG.inNetwork],
  [TAG.messages, TAG.inMessages],
  [TAG.audit, TAG.inAudit],
]);

async function* wholeFileReturns({ header, errors, original }: Answer): AsyncGenerator<Return[]> {
  const [error] = errors;
  const number = numberAnswered(header);
  if (error.code === 'MISSING_SEQUENCE') {
    const last = error.numbers && fiveDigits(error.numbers[1]);
    yield [
      (ber) =>
        ber
          .open(TAG.missing)
          .text(TAG.firstMissing, number)
          .text(TAG.lastMissing, last === number ? undefined : last)
          .close(),
    ];
    return;
  }
  let root = emptyRoot(TAG.batch);
  for await (const items of readItems(original!, { list: TAG.events, wants: () => false }))
    for (const item of items) if (!item.parent!.parent) root = keepGroup(item);
  const place = error.place ?? placeOf(error, root, number);
  const group = WHERE.has(place.path[1]?.tag) ? root.child(place.path[1].tag) : undefined;

  yield [
    (ber) => {
      ber.open(TAG.fatal).text(TAG.sequence, number);
      if (root.tag === TAG.notification) {
        ber.open(TAG.inNotification).open(TAG.notification);
        for (const member of root.children ?? []) ber.raw(member.raw);
        ber.close();
      } else if (group) ber.open(WHERE.get(group.tag)!).raw(group.raw);
      else ber.open(TAG.inBatch);
      writeError(ber, place);
      ber.close(2);
    },
  ];
}

/** For the checks that every format shares, which know nothing of tags. */
function placeOf({ code, field }: FileError, root: Element, number: string): ErrorPlace {
  const control = root.tag === TAG.notification ? [] : [TAG.control];
  const at = (error: number, ...tags: number[]): ErrorPlace => ({
    code: error,
    path: [root.tag, ...tags].map((tag) => ({ tag })),
  });
  const total = [TAG.totalCharge, TAG.totalTax, TAG.eventCount].find((tag) => labelOf(tag) === field);
  if (total) return at(ERROR.mismatch, TAG.audit, total);
  if (field === labelOf(TAG.currency)) return at(ERROR.notAgreed, TAG.accounting, TAG.currency);
  if (code === 'INVALID_SEQUENCE')
    return at(Number(number) === 0 ? ERROR.range : ERROR.repeated, ...control, TAG.sequence);
  if (code === 'INVALID_NAME') return at(ERROR.mismatch, ...control, TAG.sequence);
  return code === 'INVALID_SENDER_RECEIVER'
    ? at(ERROR.range, ...control, TAG.recipient)
    : at(ERROR.notAgreed, ...control, TAG.sender);
}

async function* eachOf<Item>(batches: Batches<Item>): AsyncGenerator<Item> {
  for await (const batch of batches) yield* batch;
}

/** A severe return quotes its event as it came, so the original is read beside the rejects, which are in its order. */
async function* severeReturns(
  { header, rejects, original, decimalPlaces }: Answer,
  totals: { charge: bigint; tax: bigint },
): AsyncGenerator<Return[]> {
  const queue = eachOf(rejects);
  let next = await queue.next();
  let record = 0;
  // An item that we do not know takes a place but is no record, so the two can drift apart. Only such items, and the
  // events from the next reject on, are opened.
  const wants = ({ tag, place }: Element): boolean =>
    !EVENT_TAGS.has(tag) || (!next.done && place >= next.value.recordNumber);
  for await (const items of readItems(original as Source, { list: TAG.events, wants })) {
    const returns: Return[] = [];
    for (const event of items) {
      if (next.done || !event.parent!.parent || !isEvent(event) || ++record !== next.value.recordNumber) continue;
      const reject = next.value;
      const { charge, tax } = moneyIn(event);
      totals.charge += BigInt(charge);
      totals.tax += BigInt(tax);
      returns.push((ber) =>
        writeSevere(ber.open(TAG.severe).text(TAG.sequence, numberAnswered(header)), event, reject, decimalPlaces),
      );
      next = await queue.next();
    }
    yield returns;
    if (next.done) return;
  }
  throw new Error(`Record ${next.value?.recordNumber} is rejected, but ${header.originalFileName} ends before it`);
}

function firstCharge(element: Element): Element | undefined {
  if (element.tag === TAG.charge && isAddedUp(element.parent!)) return element;
  return element.children?.map(firstCharge).find(Boolean);
}

function writeSevere(ber: BerWriter, event: Element, { code, detail, agreed }: RejectedSession, places: number): void {
  const isDuplicate = code === 'DUPLICATE_SESSION';
  const atFault =
    (isDuplicate ? event : (code === 'WRONG_TAX' && event.search(TAG.tax)) || firstCharge(event)) ?? event;
  const units = (amount: string): bigint => unitsOf(toMicros(amount), places);
  ber.raw(event.raw);
  writeError(ber, {
    code: isDuplicate ? ERROR.duplicate : ERROR.notAgreed,
    path: pathOf(atFault),
    offset: atFault.offset,
  });
  const priced = agreed && [
    NOTE.since + agreed.since.replaceAll('-', ''),
    NOTE.charge + units(agreed.charge),
    NOTE.calculation + agreed.calculation,
    NOTE.tax + units(agreed.tax),
  ];
  writeNotes(ber, [...(priced ?? []), NOTE.reason + detail]);
  ber.close();
}
