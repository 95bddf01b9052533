import { buffer } from 'node:stream/consumers';
import { Readable } from 'node:stream';
import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { unratedLine } from '@/lib/clearing/files/calls';
import type { AnswerHeader, BilledSession, RejectedSession } from '@/lib/clearing/files/documents';
import { sourceOfFile } from '@/lib/clearing/files/files';
import { FileTotals } from '@/lib/clearing/files/totals';
import { writeFramed, type BerWriter } from '@/lib/clearing/formats/tap/ber/ber-writer';
import { amountOf, unitsOf } from '@/lib/clearing/formats/tap/read/values';
import { BatchWriter } from '@/lib/clearing/formats/tap/write/write-tap';
import { GMT, localTime } from '@/lib/clearing/formats/tap/write/write-values';
import { tap } from '@/lib/clearing/formats/tap';
import { TAG, WHOLE_CHARGE } from '@/lib/clearing/formats/tap/names/tags';
import { fiveDigits } from '@/lib/clearing/formats/tap/names/file-name';
import type { Chunks } from '@/lib/core/io/blobs';
import { multiply, round } from '@/lib/core/money/decimal';
import { toMicros } from '@/lib/core/money/micros';
import { DAY_SECONDS, startOfDay, type Day, type Epoch } from '@/lib/core/time/calendar';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import { sessionsSentIn, type PartnerFile } from './partner-files';

// The files of the demo's mobile operator.

const [THEIR_CODE, OUR_CODE] = ['AUTAF', 'USAMW'];
const PLACES = 3;

export interface TapPlan {
  number: number;
  day: Day;
  availableAt: Epoch;
  agreed: RatingBasis;
  calls: BilledSession[];
}

const fileOf = async (name: string, chunks: Chunks): Promise<PartnerFile> => ({
  name,
  bytes: await buffer(Readable.from(chunks)),
});

/** Each subscriber who used data also made a call, and every other one sent a message. */
function voiceBeside(calls: BilledSession[]): BilledSession[] {
  return calls.slice(0, 6).flatMap((call, place) =>
    (place % 2 === 0 ? ['11', '22'] : ['11']).map((teleservice) => {
      const duration = teleservice === '11' ? 30 + (call.duration % 300) : 0;
      const charge = amountOf(40 + 2 * duration, PLACES);
      return {
        ...call,
        event: teleservice,
        duration,
        charges: [unratedLine(charge)],
        taxableAmount: charge,
        taxes: [],
      };
    }),
  );
}

function writeVoice(
  ber: BerWriter,
  { imsi, startTime, duration, event: teleservice, taxableAmount }: BilledSession,
): void {
  ber.open(TAG.callMade).open(TAG.basicsMade).open(TAG.subscriber).open(TAG.sim).digits(TAG.imsi, imsi).close(2);
  ber.open(TAG.start).text(TAG.localTime, localTime(startTime)).integer(TAG.offsetCode, GMT.code).close();
  ber.integer(TAG.duration, duration).close();
  ber
    .open(TAG.services)
    .open(TAG.serviceUsed)
    .open(TAG.service)
    .open(TAG.serviceCode)
    .text(TAG.teleservice, teleservice)
    .close(2);
  ber
    .open(TAG.chargeGroups)
    .open(TAG.chargeGroup)
    .text(TAG.chargedItem, duration > 0 ? 'D' : 'E');
  ber.open(TAG.chargeDetails).open(TAG.chargeDetail).text(TAG.chargeType, WHOLE_CHARGE);
  ber.integer(TAG.charge, unitsOf(toMicros(taxableAmount), PLACES)).close(7);
}

export function partnerTap({ number, day, availableAt, agreed, calls }: TapPlan): Promise<PartnerFile> {
  const fileName = `CD${THEIR_CODE}${OUR_CODE}${fiveDigits(number)}`;
  const events = [...calls, ...voiceBeside(calls)];
  const totals = new FileTotals();
  for (const event of events) totals.add(event);
  const writer = new BatchWriter({
    ...{ fileName, sender: THEIR_CODE, recipient: OUR_CODE, isTest: false, createdAt: availableAt, availableAt },
    ...{ cutOff: startOfDay(day) + DAY_SECONDS - 1, iotCurrency: 'EUR', fileCurrency: 'XDR', decimalPlaces: PLACES },
    ...{ exchangeRate: agreed.exchangeRate, taxes: agreed.network.taxes },
  });
  return fileOf(
    fileName,
    writeFramed({
      root: TAG.batch,
      list: TAG.events,
      items: [events],
      writeItem: (ber, event) => (event.event ? writeVoice(ber, event) : writer.call(ber, event)),
      before: (ber) => writer.groups(ber),
      after: (ber) => writer.audit(ber, totals),
    }),
  );
}

function answerTo(file: ClearingFile, prefix: string, createdAt: Epoch): AnswerHeader {
  const fileName = `${prefix}${THEIR_CODE}${OUR_CODE}${prefix === 'RC' ? '00001' : file.name.slice(-5)}`;
  return { fileName, sender: THEIR_CODE, recipient: OUR_CODE, createdAt, originalFileName: file.name, isTest: false };
}

/** It returns our first call, for which it expected a tenth less. */
export async function partnerRap(db: Db, file: ClearingFile, createdAt: Epoch): Promise<PartnerFile> {
  const [session] = await sessionsSentIn(db, file);
  const charge = round(multiply(session.taxableAmount, '0.9'), PLACES);
  const reject: RejectedSession = {
    ...{
      code: 'WRONG_RATE',
      detail: 'The charge is above the tariff that we hold.',
      recordNumber: 1,
      expectedAmount: charge,
      session,
    },
    agreed: { since: file.day!, charge, tax: '0', calculation: '0.0072 USD a megabyte' },
  };
  const header = answerTo(file, 'RC', createdAt);
  const content = tap.writeAnswer({
    role: 'bill-reject',
    header,
    errors: [],
    rejects: [[reject]],
    decimalPlaces: PLACES,
    original: sourceOfFile(db, file),
  });
  return fileOf(header.fileName, content);
}

export function partnerAcknowledgement(rap: ClearingFile, createdAt: Epoch): Promise<PartnerFile> {
  const header = answerTo(rap, 'AC', createdAt);
  return fileOf(
    header.fileName,
    tap.writeAnswer({ role: 'acknowledgement', header, errors: [], rejects: [], decimalPlaces: PLACES }),
  );
}
