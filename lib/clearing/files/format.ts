import type { ClearingFile } from '@/db/schema/clearing';
import type { AnswerRole, ChargeRole, FileRole } from '@/db/schema/words';
import type { Operator } from '@/lib/contracts/partners/operator';
import type { Chunks } from '@/lib/core/io/blobs';
import type { Head } from '@/lib/core/io/decode-text';
import type { ExportedTable, ExportFormat } from '@/lib/core/io/export/export-table';
import type { Notes, Reading } from '@/lib/core/io/reading';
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
  recipient?: string;
  number?: number;
}

export interface SeriesOf {
  role: FileRole;
  isTest: boolean;
  answers?: FileRole;
  sender?: string;
  recipient?: string;
}

/** The fields that a rule can find fault with. */
export type JudgedField =
  | RequiredField
  | 'activeTime'
  | 'upload'
  | 'download'
  | 'rejectedRecords'
  | 'chargeableUsage'
  | 'chargedUsage'
  | 'charge';
type RequiredField = 'records' | 'charges' | 'taxes' | 'fileCurrency' | 'trailer';
export type FieldNames = Record<RequiredField, string> & Partial<Record<JudgedField, string>>;

export type Batches<Item> = AsyncIterable<Item[]> | Iterable<Item[]>;

export interface Answer {
  role: AnswerRole;
  header: AnswerHeader;
  errors: FileError[];
  rejects: Batches<RejectedSession>;
  decimalPlaces: number;
  /** For an answer that quotes what it answers: that file's header and content. */
  answered?: Partial<ChargeHeader>;
  original?: Source;
}

export interface OutlineNode {
  label: string;
  tag?: number;
  value?: string;
  children?: OutlineNode[];
}

/** A binary file as people can read it. */
export interface Outline {
  groups: OutlineNode[];
  list: { label: string; total: number; items: (OutlineNode & { place: number })[] };
}

/**
 * What a format has that bills calls (see calls.ts). Its bills get no acknowledgement and no summary. They are owed
 * until an answer returns something, that answer is acknowledged, and they name operators by codes of their own.
 */
export interface CallFormat {
  codeLabel: string;
  codesOf: (operator: Operator) => string[];
  nameOfArrival: (bareName: string, header: { fileName?: string }) => string;
  inspect: (parts: AsyncIterable<FilePart>, notes: Notes) => Promise<Record<string, unknown>>;
  outline: (source: Source, role: FileRole, first: number, count: number) => Promise<Outline>;
  exportCalls: (source: Source, role: FileRole, as: ExportFormat) => ExportedTable;
  /** Whether more bytes could complete it. */
  isCutShort: (source: Source, role: ReadRole) => Promise<boolean>;
}

/** All that the rules know of a way to write clearing files down. Each has a folder under formats/. */
export interface Format {
  /** Stored with each file. */
  name: string;
  /** Shown beside an import. */
  label: string;
  /** Its word for a file of each role that it has. */
  kinds: Partial<Record<ReadRole, string>>;
  byCall?: CallFormat;
  /** What our headers state. */
  edition: Pick<ChargeHeader, 'release' | 'version'>;

  recognise: (head: Pick<Head, 'bytes' | 'text'>) => ReadRole | undefined;
  read: (source: Source, role: ReadRole, reading: Reading) => FileBody;
  /** For a format whose `recognise` knows files of usage. */
  readAccounting?: (source: Source, reading: Reading) => AsyncIterable<AccountingRecord[]>;

  /** After it, the numbers start again at 1. */
  lastNumber: number;
  /** Files are numbered within their series. An answer's may depend on what it answers. */
  seriesOf: (file: SeriesOf) => string;
  fileName: (series: string, sender: string, recipient: string, number: number) => string;
  readName: (name: string) => NameFacts;
  /** What is wrong with a name, in words. */
  findNameFault: (name: string, role: ChargeRole, header: Partial<ChargeHeader>) => string | undefined;

  fieldNames: FieldNames;
  /** By which the reject of a summary points at a field. */
  summaryFieldNumber?: (field: string) => number | undefined;

  /** `totals` is complete once the last session has been taken. */
  writeBill: (header: ChargeHeader, sessions: Batches<BilledSession>, totals: FileTotals) => Chunks;
  writeSummary?: (header: ChargeHeader, lines: ChargeSummary[], trailer: Trailer) => Chunks;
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
