import { Refusal } from '@/lib/core/errors/refusal';

const MB = 1 << 20;

/** The bounds on every file that is read. docs/formats.md states them. */
export const LIMITS = {
  fileBytes: 8192 * MB,
  unpackedBytes: 16384 * MB,
  /** Real files shrink 10 to 50 times; a file made to exhaust its reader shrinks about 1,000 times. */
  packingRatio: 500,
  archiveDepth: 3,
  archiveEntries: 2000,
  /** For the kinds that are held in memory whole: set-up, rates, lists, statements and invoices. */
  smallFileBytes: 64 * MB,
  smallTableRows: 500_000,
  spreadsheetTextBytes: 256 * MB,
  xmlDepth: 64,
  xmlElementsPerRecord: 200_000,
  xmlRecordCharacters: 32 * MB,
  /** In a workbook's list of sheets or of styles, and in the first rows of all its sheets. */
  spreadsheetItems: 1_000_000,
  jsonValues: 2_000_000,
  lineCharacters: MB,
  fieldCharacters: 65_536,
  idCharacters: 253,
  columns: 1000,
  count: 2 ** 50,
} as const;

export function describeBytes(bytes: number): string {
  return bytes >= 1024 * MB ? `${bytes / (1024 * MB)} GB` : `${bytes / MB} MB`;
}

export function tooLarge(limit: number): Refusal {
  return new Refusal(`The file is larger than the limit of ${describeBytes(limit)} for its kind. Split it.`);
}
