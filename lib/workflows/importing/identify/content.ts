import type { FileRole } from '@/db/schema/words';
import type { Format, FileBody } from '@/lib/clearing/files/format';
import { roleOfKind } from '@/lib/clearing/formats';
import type { PartnerSessions } from '@/lib/clearing/formats/table/read-partner-table';
import type { ReadOptions } from '@/lib/core/io/reading';
import type { Table } from '@/lib/core/io/table/layout';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { Statement } from '@/lib/settlement/payments/read/statement';
import type { Rate } from '@/lib/contracts/rates/derive-rate';
import type { Workbook } from '@/lib/workflows/moving-in/read-workbook';
import type { BarredRow, PartnerRow } from './list-tables';

/** A file whose kind is known. Nothing but its start has been read until `read` is called. */
export type Content = {
  format: string;
  /** Set for a table whose columns can be mapped. Reading it may add to its columns. */
  table?: Table;
  /** Whether a person has said what its columns are: for this file, or for an earlier one with these headings. */
  mapped?: 'now' | 'before';
} & (
  | { kind: 'setup'; read: () => Promise<unknown> }
  | { kind: 'move-in'; read: () => Promise<Workbook> }
  | { kind: 'partners'; read: () => Promise<PartnerRow[]> }
  | { kind: 'barred'; read: () => Promise<BarredRow[]> }
  | { kind: 'rates'; read: () => Promise<Rate[]> }
  | { kind: 'accounting' | 'X3'; read: () => AsyncIterable<AccountingRecord[]> }
  | { kind: FileRole; clearing: Format; read: () => FileBody }
  | { kind: 'bill-table' | 'own-records'; sessions: PartnerSessions }
  | { kind: 'invoice'; read: () => Promise<string> }
  | { kind: 'statement'; read: () => Promise<Statement[]> }
);

export type Kind = Content['kind'];
export type PartnerTable = Extract<Content, { sessions: PartnerSessions }>;

/** In the order in which files that come together are taken: each may need those before it. */
export const KIND_LABELS: Record<Kind, string> = {
  setup: 'Set-up',
  'move-in': 'Workbook for moving in',
  partners: 'Partners',
  barred: 'Barred subscribers',
  rates: 'Exchange rates',
  accounting: 'Accounting',
  X3: 'Our sessions (X3)',
  bill: 'Daily bill',
  'bill-table': 'Bill from a table',
  'own-records': 'Your own records',
  'bill-reject': 'Rejects',
  'summary-reject': 'Rejects',
  acknowledgement: 'Acknowledgement',
  summary: 'Monthly summary',
  invoice: 'Invoice',
  statement: 'Bank statement',
};

export function isPartnerFile(content: Content): content is Extract<Content, { kind: FileRole }> {
  return 'clearing' in content;
}

export function isPartnerTable(content: Content): content is PartnerTable {
  return 'sessions' in content;
}

/** The file is said to hold a partner's sessions, and is read as nothing else. */
export const holdsPartnerSessions = ({ bill, check, mapping }: ReadOptions): boolean =>
  Boolean(bill ?? check) || mapping?.kind === 'bill';

/** The kind as results and scripts have it: a partner's file goes by its format's word. */
export function statedKind(content: Content): string {
  return isPartnerFile(content) ? content.clearing.kinds[content.kind]! : content.kind;
}

export function labelOfKind(stated: string): string {
  const role = roleOfKind(stated);
  if (!role || role === 'usage') return KIND_LABELS[stated as Kind];
  return role === 'acknowledgement' ? KIND_LABELS[role] : `${KIND_LABELS[role]} (${stated})`;
}
