// The unions that the web needs too, apart from Drizzle so that a browser's bundle stays small.

export const ROLES = ['admin', 'manager', 'finance', 'partner'] as const;
export type Role = (typeof ROLES)[number];

/** Inbound: their subscriber on our network, which we bill. Outbound: ours on theirs, which they bill. */
export const DIRECTIONS = ['inbound', 'outbound'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export const AGREEMENT_KINDS = ['unilateral', 'bilateral', 'multilateral'] as const;
export type AgreementKind = (typeof AGREEMENT_KINDS)[number];

export const AGREEMENT_STATUSES = [
  'draft',
  'proposed',
  'signed',
  'testing',
  'commercial',
  'suspended',
  'terminated',
] as const;
export type AgreementStatus = (typeof AGREEMENT_STATUSES)[number];

export const REJECT_CODES = [
  'DUPLICATE_SESSION',
  'UNKNOWN_SESSION',
  'NOT_AUTHORIZED',
  'USAGE_MISMATCH',
  'WRONG_RATE',
  'WRONG_TAX',
] as const;
export type RejectCode = (typeof REJECT_CODES)[number];

/** What a clearing file does, whatever its format: it bills a day, sums up a month, or answers one of those. */
export const CHARGE_ROLES = ['bill', 'summary'] as const;
export const ANSWER_ROLES = ['bill-reject', 'summary-reject', 'acknowledgement'] as const;
export const FILE_ROLES = [...CHARGE_ROLES, ...ANSWER_ROLES] as const;
export type ChargeRole = (typeof CHARGE_ROLES)[number];
export type AnswerRole = (typeof ANSWER_ROLES)[number];
export type FileRole = (typeof FILE_ROLES)[number];
