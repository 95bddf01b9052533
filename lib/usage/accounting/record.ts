import type { Attributes } from '@/db/schema/session-fields';
import type { Epoch } from '@/lib/core/time/calendar';

/** A Summary is a whole session as another system reports it (X3). RADIUS's own final Stop outranks it. */
export type RecordStatus = 'Start' | 'Interim' | 'Stop' | 'Summary' | 'Accounting-On' | 'Accounting-Off';

/** One accounting record, from any source. An attribute that the record lacks is undefined, never zero. */
export interface AccountingRecord extends Attributes {
  status: RecordStatus;
  /** Event-Timestamp, else Timestamp minus Acct-Delay-Time. */
  time: Epoch;
  /** Empty only for Accounting-On and -Off. */
  sessionId: string;
  duration?: number;
  activeTime?: number;
  /** Bytes with Gigawords included, below 2^50. */
  upload?: number;
  download?: number;
  /** True when the record has Octets but no Gigawords attribute, so its counters may have wrapped. */
  noGigawords?: boolean;
  sessionContinue?: boolean;
  /** RFC 2866, 5.10. */
  terminationCause?: number;

  // How the record came. Two records that differ only in these are the same record.

  /** A Stop whose time is that of its receipt, and so is later each time that it is sent. */
  byReceipt?: boolean;
  /** Its Event-Timestamp could not be right. */
  clockMended?: boolean;
  /** It had no time but its header line. */
  byHeader?: boolean;
  /** A row of a radacct table, which knows no Session-Continue and may have been read in the wrong zone. */
  fromTable?: boolean;
  /** The imported files that brought it; see traces.ts. */
  traces?: readonly number[];
}

/** Records in any order, in batches of a bounded size. */
export type RecordBatches = AsyncIterable<AccountingRecord[]> | Iterable<AccountingRecord[]>;

/** What a RADIUS byte counter holds before it wraps. */
export const GIGAWORD = 2 ** 32;
