import { Refusal } from '@/lib/core/errors/refusal';
import type { ExportColumn, Table } from '@/lib/core/io/export/export-table';
import type { Notes } from '@/lib/core/io/reading';
import { compare, round } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { dateOf, isoTime } from '@/lib/core/time/calendar';
import { unratedIn } from '../../../files/calls';
import type { AnswerHeader, BilledSession, ChargeHeader, FilePart } from '../../../files/documents';
import { chargeOf, FileTotals, taxOf } from '../../../files/totals';
import { fiveDigits, readName } from '../names/file-name';
import type { TapEvent } from '../read/read-event';
import { USUAL_PLACES } from '../read/read-groups';
import { amountOf } from '../read/values';

type Header = Partial<ChargeHeader & AnswerHeader>;
type Facts = Record<string, unknown>;

/** The calls are counted in full, but only this many are listed. */
const MOST_LISTED = 100_000;

function callFacts(call: BilledSession, places: number): Facts {
  const fee = unratedIn(call).charge;
  return {
    imsi: (call as TapEvent).statedImsi ?? null,
    username: call.username || null,
    chargingId: Number(call.chargingId),
    startTime: isoTime(call.startTime),
    durationSeconds: call.duration,
    uploadBytes: call.upload,
    downloadBytes: call.download,
    charge: fromMicros(chargeOf(call) - fee, places),
    tax: fromMicros(taxOf(call), places),
    camelFee: fromMicros(fee, places),
    accessPoint: call.accessPoint,
    callType: call.callType,
    rapSequence: call.returnedIn,
  };
}

/** A RAP lacks the TAP file's table of offsets, so it gives a start in local time alone. */
function returnedFacts(call: BilledSession, places: number): Facts {
  return { ...callFacts(call, places), startTime: undefined, localStart: isoTime(call.startTime).slice(0, -1) };
}

/** What `inspect` prints of a TAP file, a RAP or an acknowledgement. */
export async function inspectParts(parts: AsyncIterable<FilePart>, notes: Notes): Promise<Facts> {
  let [header, places]: [Header, number] = [{}, USUAL_PLACES];
  const facts: Facts = {};
  const totals = new FileTotals();
  const listed: Facts[] = [];
  const list = (item: () => Facts): unknown => listed.length < MOST_LISTED && listed.push(item());
  for await (const part of parts) {
    if (part.type === 'invalid') throw new Refusal(part.error.detail);
    if ('header' in part) {
      header = part.header;
      places = header.decimalPlaces ?? places;
      const { sender, recipient, isTest: test, fileName, createdAt } = header;
      Object.assign(facts, { sender, recipient, sequence: readName(fileName ?? '').number, test, fileName });
      facts.createdAt = createdAt && isoTime(createdAt);
      if (part.type === 'answerHeader' && !header.originalFileName)
        Object.assign(facts, { currency: header.fileCurrency, returns: listed });
    } else if (part.type === 'sessions') {
      for (const session of part.sessions) {
        totals.add(session);
        if (!session.event) list(() => callFacts(session, places));
      }
    } else if (part.type === 'fileError') {
      const { code, detail, numbers } = part.error;
      const type = code !== 'MISSING_SEQUENCE' ? 'fatal' : numbers ? 'missing' : 'stop';
      list(() => ({ type, sequence: numbers?.[0], lastSequence: numbers?.[1], code, detail }));
    } else if (part.type === 'returns') {
      for (const { fileNumber, recordNumber, code, detail, expectedCharge, session } of part.calls)
        list(() => ({
          ...{ type: 'severe', sequence: fileNumber, event: recordNumber, code, detail },
          expectedCharge: expectedCharge === undefined ? undefined : amountOf(expectedCharge, places),
          call: session && !session.event ? returnedFacts(session, places) : undefined,
        }));
    } else if (part.type === 'trailer') {
      const { trailer } = part;
      const summed = totals.trailer(places);
      for (const key of ['records', 'charges', 'taxes'] as const) {
        if (compare(String(trailer[key]), String(summed[key])) !== 0)
          notes.add(
            `It states ${trailer[key]} as the total of its ${key}, but they come to ${summed[key]}, so it would be returned as fatal`,
          );
      }
      Object.assign(facts, {
        release: `${header.version}.${header.release}`,
        availableAt: isoTime(header.availableAt!),
        rapSequence: header.returnedIn,
        currency: header.fileCurrency ?? 'XDR',
        events: summed.records,
        totalCharge: round(trailer.charges, places),
        totalTax: round(trailer.taxes, places),
        summedCharge: summed.charges,
        refunds: trailer.refunds,
        notChecked: totals.unrated(places),
        calls: listed,
      });
    }
  }
  if (listed.length === MOST_LISTED) notes.add(`Only the first ${MOST_LISTED} are listed`);
  return Object.fromEntries(Object.entries(facts).filter(([, value]) => value !== undefined));
}

interface Row {
  header: Header;
  file: number | undefined;
  record?: number;
  session?: BilledSession;
  reason?: string;
}

async function* rowsOf(parts: AsyncIterable<FilePart>): AsyncGenerator<Row[]> {
  let [header, record]: [Header, number] = [{}, 0];
  for await (const part of parts) {
    if ('header' in part) header = part.header;
    const file = readName(header.fileName ?? '').number;
    if (part.type === 'sessions') yield part.sessions.map((session) => ({ header, file, record: ++record, session }));
    if (part.type === 'returns')
      yield part.calls.map((call) => ({
        header,
        file: call.fileNumber,
        record: call.recordNumber,
        session: call.session,
        reason: call.detail,
      }));
    if (part.type === 'fileError' || part.type === 'invalid')
      yield [{ header, file: part.error.numbers?.[0] ?? file, reason: part.error.detail }];
  }
}

/** From the content, so that a file that was rejected whole has one too. A RAP's times are local ones. */
export function callTable(name: string, parts: AsyncIterable<FilePart>): Table<Row> {
  const of = (
    header: string,
    value: (session: BilledSession) => string | number | Date | undefined,
  ): ExportColumn<Row> => ({
    header,
    value: ({ session }) => session && value(session),
  });
  const money = (header: string, value: (session: BilledSession) => bigint): ExportColumn<Row> => ({
    header,
    numeric: true,
    value: (row) => row.session && fromMicros(value(row.session), row.header.decimalPlaces ?? USUAL_PLACES),
  });
  return {
    name: `${name}-calls`,
    rows: rowsOf(parts),
    columns: [
      { header: 'File number', value: ({ file }) => file && fiveDigits(file) },
      { header: 'Event', value: ({ record }) => record },
      of('Type', ({ event }) => event ?? 'Data call'),
      of('IMSI', (session) => (session as TapEvent).statedImsi),
      of('User name', ({ username }) => username),
      of('Charging ID', ({ chargingId }) => chargingId),
      of('Access point', ({ accessPoint }) => accessPoint),
      of('Start', ({ startTime }) => dateOf(startTime)),
      of('Duration (s)', ({ duration }) => duration),
      of('Upload (bytes)', ({ upload }) => upload),
      of('Download (bytes)', ({ download }) => download),
      money('Charges', chargeOf),
      money('Tax', taxOf),
      { header: 'Currency', value: ({ header, session }) => session && header.fileCurrency },
      { header: 'Fault', value: ({ reason }) => reason },
    ],
  };
}
