import type { DifferenceCode } from '@/db/schema/clearing';
import type { BilledFields } from '@/db/schema/session-fields';
import { REJECT_CODES, type RejectCode } from '@/db/schema/words';
import type { Tax } from '@/lib/contracts/agreements/terms/contract';
import type { Decimal } from '@/lib/core/money/decimal';
import type { ChargeLine, TaxLine } from '@/lib/usage/rating/rate-session';
import type { Day, Epoch } from '@/lib/core/time/calendar';

// The content of clearing files, whatever their format.

export const FILE_ERROR_CODES = [
  'INVALID_NAME',
  'INVALID_SEQUENCE',
  'MISSING_SEQUENCE',
  'INVALID_SENDER_RECEIVER',
  'AGREEMENT_NOT_FOUND',
  'INVALID_FIELD',
  'TOTALS_MISMATCH',
  'DETAIL_REQUESTED',
] as const;
export type FileErrorCode = (typeof FILE_ERROR_CODES)[number];
export { REJECT_CODES, type RejectCode };

/** For a format whose reject points at the fault: the tags down to it, and its own code for it. */
export interface ErrorPlace {
  path: { tag: number; occurrence?: number }[];
  offset?: number;
  code: number;
}

export interface FileError {
  code: FileErrorCode;
  fieldNumber?: number;
  field?: string;
  /** For INVALID_FIELD it names the field and its line. */
  detail: string;
  place?: ErrorPlace;
  /** In an answer that can be about several files: the numbers of the first and the last that this is about. */
  numbers?: [first: number, last: number];
}

export interface ChargeHeader extends CallHeader {
  fileName: string;
  sender: string;
  recipient: string;
  /** Empty where there is no exchange. */
  senderWrx: string;
  recipientWrx: string;
  visitedNspId: string;
  homeNspId: string;
  napId: string;
  iotCurrency: string;
  fileCurrency: string;
  exchangeRate: Decimal;
  exchangeRateDate: Day;
  decimalPlaces: number;
  createdAt: Epoch;
  settlementDate: Day;
  earliestSession?: Epoch;
  latestSession?: Epoch;
  gmtOffset: number;
  taxes: Tax[];
  isTest: boolean;
  isNotification: boolean;
  release: string;
  version: string;
}

/** What only a bill of calls states. */
export interface CallHeader {
  cutOff?: Epoch;
  /** It decides the month. */
  availableAt?: Epoch;
  /** The number of the answer that returned the file which this one corrects. */
  returnedIn?: string;
  /** With their tax. No total counts them. */
  refunds?: Decimal;
  kilobyte?: number;
  homePlmns?: string[];
}

export interface BilledSession extends BilledFields {
  charges: ChargeLine[];
  taxableAmount: Decimal;
  taxes: TaxLine[];
  /** Of a corrected call: the number of the answer that returned it. No row keeps it. */
  returnedIn?: string;
}

export type Details = Pick<BilledSession, 'charges' | 'taxableAmount' | 'taxes'>;

/** Sums can pass 2^53, so they are strings of digits. */
export interface ChargeSummary extends Pick<ChargeLine, 'chargeType' | 'unit' | 'charge'> {
  chargeableUsage: string;
  chargedUsage: string;
  tax: Decimal;
}

/** A bill has every figure; a summary and a reject have `records`, `charges` and `taxes`. */
export interface Trailer {
  records: number;
  activeTime?: string;
  upload?: string;
  download?: string;
  charges: Decimal;
  taxes: Decimal;
  refunds?: Decimal;
}

export interface AnswerHeader {
  /** These two only in an answer to calls. */
  fileCurrency?: string;
  decimalPlaces?: number;
  fileName: string;
  sender: string;
  recipient: string;
  createdAt: Epoch;
  originalFileName: string;
  originalCreatedAt?: Epoch;
  isTest: boolean;
}

export interface RejectedSession {
  code: RejectCode;
  detail: string;
  recordNumber: number;
  expectedAmount: Decimal;
  session: BilledSession;
  homeSession?: BilledSession;
  /** For a call: what it costs under the version of that day. */
  agreed?: { since: Day; charge: Decimal; tax: Decimal; calculation: string };
}

export interface ReturnedCall {
  fileNumber: number;
  recordNumber: number | undefined;
  code: DifferenceCode;
  detail: string;
  /** In units of the last place of the file that billed it. */
  expectedCharge: bigint | undefined;
  expectedTax: bigint | undefined;
  /** As the answer quotes it, if that can be read. */
  session: BilledSession | undefined;
}

/**
 * What a reader yields. The header always comes first, wherever it stands in the file, and holds the fields that could
 * be read. The first missing or malformed field, or other damage after the header, gives `invalid` and ends the stream.
 */
export type FilePart =
  | { type: 'header'; header: Partial<ChargeHeader> }
  | { type: 'answerHeader'; header: Partial<AnswerHeader> }
  | { type: 'sessions'; sessions: BilledSession[] }
  | { type: 'summary'; line: ChargeSummary }
  | { type: 'fileError'; error: FileError }
  | { type: 'rejects'; rejects: RejectedSession[] }
  | { type: 'returns'; calls: ReturnedCall[] }
  | { type: 'trailer'; trailer: Trailer }
  | { type: 'invalid'; error: FileError };

export interface Received {
  outcome: 'taken' | 'rejected' | 'repeat';
  fileId: number;
  partner: string;
  /** What happened, in plain words. */
  message: string;
}

declare module '@/db/schema/columns' {
  interface Documents {
    fileHeader: Partial<ChargeHeader & AnswerHeader>;
    fileErrors: FileError[];
    chargeSummaries: ChargeSummary[];
    billedSession: BilledSession;
  }
}
