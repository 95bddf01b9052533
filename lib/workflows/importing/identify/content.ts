import type { FileRole } from '@/db/schema/words';
import type { Format, FileBody } from '@/lib/clearing/files/format';
import { roleOfKind } from '@/lib/clearing/formats';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { Statement } from '@/lib/settlement/payments/read/statement';
import type { Rate } from '@/lib/contracts/rates/derive-rate';
import type { BarredRow, PartnerRow } from './list-tables';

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
  | { kind: FileRole; clearing: Format; read: () => FileBody }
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
  bill: 'Daily bill',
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

/** The kind as results and scripts have it: a partner's file goes by its format's word. */
export function statedKind(content: Content): string {
  return isPartnerFile(content) ? content.clearing.kinds[content.kind] : content.kind;
}

export function labelOfKind(stated: string): string {
  const role = roleOfKind(stated);
  if (!role || role === 'usage') return KIND_LABELS[stated as Kind];
  return role === 'acknowledgement' ? KIND_LABELS[role] : `${KIND_LABELS[role]} (${stated})`;
}
