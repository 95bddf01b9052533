import { boolean, date, integer, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf, quantity } from './columns';
import { fieldColumns } from './field-columns';
import { BILLED_KEYS } from './session-fields';
import { DIRECTIONS, FILE_ROLES, REJECT_CODES } from './words';

/**
 * FILE_REJECTED: the partner rejected our whole file. QUERIED: an accepted session that was later disputed by hand.
 * RETURNED: a RAP gave a reason that we have no code for.
 */
export const DIFFERENCE_CODES = [...REJECT_CODES, 'UNDER_BILLED', 'FILE_REJECTED', 'QUERIED', 'RETURNED'] as const;
export type DifferenceCode = (typeof DIFFERENCE_CODES)[number];

/**
 * Owed: accepted (under-billed, or accepted by hand), upheld, settled. In dispute: open.
 * Not owed: corrected, withdrawn, replaced (a revision has it and it is disputed there),
 * carried (billed again, but resolved in an earlier file), awaited (billed again by us, and not yet answered).
 */
export const OUTCOMES = [
  'accepted',
  'open',
  'upheld',
  'settled',
  'corrected',
  'withdrawn',
  'replaced',
  'carried',
  'awaited',
] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface CodeSum {
  code: DifferenceCode;
  outcome: Outcome;
  sessions: number;
  billed: string;
  expected: string;
}

/** The events of one type that no agreement prices, such as calls made. The amount includes tax. */
export interface UnratedSum {
  event: string;
  count: number;
  amount: string;
}

export const clearingFiles = pgTable('clearing_files', {
  id: id(),
  /** As the file states it, so it may be a code that is not on record. */
  partner: text().notNull(),
  flow: oneOf(['sent', 'received']).notNull(),
  role: oneOf(FILE_ROLES).notNull(),
  /** Its folder under lib/clearing/formats. */
  format: text().notNull(),
  /** What its format calls it. It is shown and filtered by, and no rule reads it. */
  kind: text().notNull(),
  /** Of the traffic that it bills, or that the file which it answers bills. */
  direction: oneOf(DIRECTIONS).notNull(),
  name: text().notNull(),
  /** Names the sequence in which it is numbered. */
  prefix: text().notNull(),
  /** The sequence number, counted on past 999999. Null if the file has no place in the sequence. */
  ordinal: quantity(),
  revision: integer().notNull().default(1),
  isTest: boolean().notNull(),
  period: text(),
  /** The day cleared. For a received bill: its latest session's, else the day before it was created. */
  day: date(),
  /** File Creation Timestamp. */
  createdAt: instant().notNull(),
  recordedAt: instant().notNull(),
  blobId: integer(),
  /** Of the content as read, so that another spelling of the same file is a repeat. */
  digest: text(),
  header: document<'fileHeader'>(),
  /** Waiting: for a rate. Rejected: whole, by us. Missing: a skipped number, which stands in for its file. */
  status: oneOf(['taken', 'waiting', 'rejected', 'missing']).notNull(),
  waitingFor: text(),
  /** Our reasons on a received file; the partner's on a sent one. */
  fileErrors: document<'fileErrors'>().notNull().default([]),
  /** A received bill or summary goes from draft to released; a sent one from awaited to answered. */
  answerState: oneOf(['draft', 'released', 'awaited', 'answered']),
  answeredAt: instant(),
  answersFileId: integer(),
  replacedBy: integer(),
  currency: text(),
  decimalPlaces: integer(),
  /** Our own peg, which a received header need not agree with. */
  peggedRate: numeric(),
  sessions: integer().notNull().default(0),
  upload: numeric().notNull().default('0'),
  download: numeric().notNull().default('0'),
  charges: numeric().notNull().default('0'),
  taxes: numeric().notNull().default('0'),
  /** As billed, by charge type and unit. A bill's lines have no tax. */
  chargeLines: document<'chargeSummaries'>().notNull().default([]),
  rejectedSessions: integer().notNull().default(0),
  rejectedAmount: numeric().notNull().default('0'),
  /** Changes with the rejects of a draft answer. */
  rejectsDigest: numeric().notNull().default('0'),
  // What a bill counts for in netting. All are zero for test files, other kinds and files rejected whole.
  disputedSessions: integer().notNull().default(0),
  disputedAmount: numeric().notNull().default('0'),
  /** Of those in dispute: billed again in a file whose draft answer accepts them. */
  correctingSessions: integer().notNull().default(0),
  correctingAmount: numeric().notNull().default('0'),
  owedSessions: integer().notNull().default(0),
  owedUpload: numeric().notNull().default('0'),
  owedDownload: numeric().notNull().default('0'),
  owedCharges: numeric().notNull().default('0'),
  owedTaxes: numeric().notNull().default('0'),
  byCode: jsonb().$type<CodeSum[]>().notNull().default([]),
  /** Its billed sessions are in an archive; its sums stand. */
  archived: boolean().notNull().default(false),
  /** The retention period has taken the subscribers' identifiers from its rows and its content. */
  erased: boolean().notNull().default(false),

  /** Null where its sender's own system wrote it. */
  origin: oneOf(['portal', 'table', 'self-billing']),
  /** The table of sessions that it was made from. */
  originalId: integer(),
  /** From the start of this day an unanswered bill counts as accepted, where the agreement says so. */
  acceptedOn: date(),
  /** That day came first. */
  deemed: boolean().notNull().default(false),
  /** What the partner says to a bill that we made in its name, and why it disputes it. */
  consent: oneOf(['awaited', 'accepted', 'disputed']),
  objection: text(),

  /** Its format bills calls; see lib/clearing/files/calls.ts. */
  byCall: boolean().notNull().default(false),
  unrated: jsonb().$type<UnratedSum[]>().notNull().default([]),
  /** The part of `owedCharges` that is for such events, and for fees beside a call's price. */
  owedUnrated: numeric().notNull().default('0'),
  /** Whether we had any accounting to hold its calls against. */
  usageChecked: boolean().notNull().default(false),
});
export type ClearingFile = typeof clearingFiles.$inferSelect;

export const billedSessions = pgTable('billed_sessions', {
  ...fieldColumns(BILLED_KEYS),
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  billingRound: integer(),
  partner: text().notNull(),
  charge: numeric().notNull(),
  tax: numeric().notNull(),
  /** Charge and tax lines; lib/clearing/files/pack-details.ts reads them. */
  details: text().notNull(),
});

/** Billed sessions that are not simply accepted. One with no row here is owed as billed. */
export const differences = pgTable('differences', {
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  upload: quantity().notNull(),
  download: quantity().notNull(),
  caseId: integer(),
  /** A person's verdict, which later knowledge does not overwrite. */
  manual: boolean().notNull().default(false),
  multiSessionId: text().notNull(),
  code: oneOf(DIFFERENCE_CODES).notNull(),
  outcome: oneOf(OUTCOMES).notNull(),
  detail: text().notNull(),
  subscriber: text().notNull(),
  nas: text(),
  /** As billed. */
  charge: numeric().notNull(),
  tax: numeric().notNull(),
  /** Charge and tax together. */
  expected: numeric().notNull(),
  settledCharge: numeric(),
  settledTax: numeric(),
  /** The revision that last changed its outcome, so that withdrawing the revision undoes that. */
  revisedBy: integer(),
  /** The partner's own record, from its reject. */
  homeSession: document<'billedSession'>(),
});

/** Which of our own sessions each call of a partner's bill is a part of. */
export const callLinks = pgTable('call_links', {
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  multiSessionId: text().notNull(),
});

/** The files that a RAP is about, with the records of each that a partner's RAP returned. */
export const fileReturns = pgTable('file_returns', {
  fileId: integer().notNull(),
  answerId: integer().notNull(),
  recordNumbers: integer().array().notNull(),
});
