import type { DifferenceCode } from '@/db/schema/clearing';
import type { Contract, Terms } from '@/lib/contracts/agreements/terms/contract';
import type { BilledSession, ChargeHeader } from '@/lib/clearing/files/documents';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Micros } from '@/lib/core/money/micros';
import type { Rated } from '@/lib/usage/rating/rate-session';

export type CauseKind =
  | 'earlier_version'
  | 'other_plan'
  | 'exchange_rate'
  | 'kilobyte'
  | 'swapped'
  | 'gigawords'
  | 'increment'
  | 'tax_rate'
  | 'billed_again'
  | 'accounting_gap'
  | 'not_authorized'
  | 'by_hand'
  | 'file_rejected'
  | 'unexplained';

/** Both operators read the title and the sentence, so neither says "we" or "they". */
export interface Cause {
  key: string;
  kind: CauseKind;
  title: string;
  sentence: string;
}

export interface CauseSum extends Cause {
  code: DifferenceCode;
  sessions: number;
  /** Those still in dispute. */
  openSessions: number;
  billed: Decimal;
  expected: Decimal;
  atStake: Decimal;
}

/** One session that a cause would explain. */
export interface Finding {
  cause: Cause;
  /** A difference of this size would fit by chance once in so many times. Infinity where the file itself states the cause. */
  odds: number;
  /** How many values of this kind were tried; each is another chance to fit by accident. */
  tried?: number;
}

/** What holds for a whole file. */
export interface Setting {
  contract: Contract;
  direction: 'inbound' | 'outbound';
  header: Partial<ChargeHeader>;
  peggedRate: Decimal;
  /** Where the file's own hold, and not the agreed ones. */
  decimalPlaces?: number;
  /** The pegs of the months around the file's, by how they are described. */
  otherRates: { rate: Decimal; source: string }[];
  /** Names of the visited operator, which bills, and of the home operator, which checks. */
  biller: string;
  checker: string;
}

/** A rejected session, with what each side says of it. */
export interface Suspect {
  code: DifferenceCode;
  terms: Terms;
  billed: BilledSession;
  charge: Micros;
  tax: Micros;
  /** The home operator's record and the amount that it expects. */
  home?: Rated;
  homeIsIncomplete: boolean;
  expected: Micros;
}
