import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { FileKind, IncomingFile } from '@/lib/clearing/files/documents';
import type { Statement } from '@/lib/settlement/payments/read/statement';
import type { Rate } from '@/lib/contracts/rates/derive-rate';
import type { BarredRow, PartnerRow } from './list-tables';

export type PartnerFileKind = Exclude<FileKind, 'X3'>;

/** A file whose kind is known. Nothing but its start has been read until `read` is called. */
export type Content = {
  format: string;
  /** The headings of a table that is read with the mapping just given, which is then remembered. */
  mappedHeadings?: string[];
} & (
  | { kind: 'setup'; read: () => Promise<unknown> }
  | { kind: 'partners'; read: () => Promise<PartnerRow[]> }
  | { kind: 'barred'; read: () => Promise<BarredRow[]> }
  | { kind: 'rates'; read: () => Promise<Rate[]> }
  | { kind: 'accounting' | 'X3'; read: () => AsyncIterable<AccountingRecord[]> }
  | { kind: PartnerFileKind; read: () => Pick<IncomingFile, 'parts' | 'lineOf'> }
  | { kind: 'invoice'; read: () => Promise<string> }
  | { kind: 'statement'; read: () => Promise<Statement[]> }
);

export type Kind = Content['kind'];

/** In the order in which files that come together are taken: each may need those before it. */
export const KIND_LABELS: Record<Kind, string> = {
  setup: 'Set-up',
  partners: 'Partners',
  barred: 'Barred subscribers',
  rates: 'Exchange rates',
  accounting: 'Accounting',
  X3: 'Our sessions (X3)',
  X5: 'Daily bill (X5)',
  X5R: 'Rejects (X5R)',
  X4R: 'Rejects (X4R)',
  Ack: 'Acknowledgement',
  X4: 'Monthly summary (X4)',
  invoice: 'Invoice',
  statement: 'Bank statement',
};

export function isPartnerFile(content: Content): content is Extract<Content, { kind: PartnerFileKind }> {
  return ['X5', 'X5R', 'X4R', 'Ack', 'X4'].includes(content.kind);
}
