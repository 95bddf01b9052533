import type { ClearingFile } from '@/db/schema/clearing';
import type { AnswerRole, ChargeRole, FileRole } from '@/db/schema/words';
import type { Chunks } from '@/lib/core/io/blobs';
import type { Head } from '@/lib/core/io/decode-text';
import type { Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type {
  AnswerHeader,
  BilledSession,
  ChargeHeader,
  ChargeSummary,
  FileError,
  FilePart,
  RejectedSession,
  Trailer,
} from './documents';
import type { FileTotals } from './totals';

/** A file of `usage` lists our own sessions. It is compared or taken as accounting, and never stored as a clearing file. */
export type ReadRole = FileRole | 'usage';

export interface FileBody {
  parts: AsyncIterable<FilePart>;
  /** The line of a header's field, by the format's name for it, once the header has been read. */
  lineOf?: (field: string) => number | undefined;
}

/** What a name gives away, even a faulty one. */
export interface NameFacts {
  series: string;
  isTest: boolean;
  /** It is a summary, or answers one. */
  isMonthly: boolean;
  sender?: string;
  number?: number;
}

/** The fields that a rule can find fault with. */
export type JudgedField =
  keyof Trailer | 'rejectedRecords' | 'fileCurrency' | 'trailer' | 'chargeableUsage' | 'chargedUsage' | 'charge';

export type Batches<Item> = AsyncIterable<Item[]> | Iterable<Item[]>;

export interface Answer {
  role: AnswerRole;
  header: AnswerHeader;
  errors: FileError[];
  rejects: Batches<RejectedSession>;
  decimalPlaces: number;
}

/** All that the rules know of a way to write clearing files down. Each has a folder under formats/. */
export interface Format {
  /** Stored with each file. */
  name: string;
  /** Shown beside an import. */
  label: string;
  /** Its word for a file of each role. */
  kinds: Record<ReadRole, string>;
  /** What our headers state. */
  edition: Pick<ChargeHeader, 'release' | 'version'>;

  recognise: (head: Head) => ReadRole | undefined;
  read: (source: Source, role: ReadRole, reading: Reading) => FileBody;
  /** For a format whose `recognise` knows files of usage. */
  readAccounting?: (source: Source, reading: Reading) => AsyncIterable<AccountingRecord[]>;

  /** After it, the numbers start again at 1. */
  lastNumber: number;
  /** Files are numbered within their series. An answer's may depend on what it answers. */
  seriesOf: (file: { role: FileRole; isTest: boolean; answers?: FileRole }) => string;
  fileName: (series: string, sender: string, recipient: string, number: number) => string;
  readName: (name: string) => NameFacts;
  /** What is wrong with a name, in words. */
  findNameFault: (name: string, role: ChargeRole, header: Partial<ChargeHeader>) => string | undefined;

  fieldNames: Record<JudgedField, string>;
  /** By which the reject of a summary points at a field. */
  summaryFieldNumber?: (field: string) => number | undefined;

  /** `totals` is complete once the last session has been taken. */
  writeBill: (header: ChargeHeader, sessions: Batches<BilledSession>, totals: FileTotals) => Chunks;
  writeSummary: (header: ChargeHeader, lines: ChargeSummary[], trailer: Trailer) => Chunks;
  writeAnswer: (answer: Answer) => Chunks;
}

export interface IncomingFile<Role extends FileRole = FileRole> extends FileBody {
  /** As the person or server gave it. */
  name: string;
  format: Format;
  role: Role;
  /** The stored original; null when the file is only being checked. */
  blobId: number | null;
  /** Set when the way in vouches for the sender: a partner's own login or server. */
  allowedSenders?: string[];
  /** For a file that we wrote in the partner's name: what its row says beyond its content. */
  made?: Pick<ClearingFile, 'origin'> & Partial<Pick<ClearingFile, 'day' | 'digest' | 'originalId' | 'consent'>>;
}
