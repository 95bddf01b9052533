import type { ReadRole } from '@/lib/clearing/files/format';

/** The standard's names, which are also the root elements of public/schemas/clearing.xsd. */
export const KINDS = {
  usage: 'X3',
  bill: 'X5',
  summary: 'X4',
  'bill-reject': 'X5R',
  'summary-reject': 'X4R',
  acknowledgement: 'Ack',
} as const satisfies Record<ReadRole, string>;

export type FileKind = (typeof KINDS)[ReadRole];
