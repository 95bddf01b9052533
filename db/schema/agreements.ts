import { boolean, date, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf } from './columns';
import { AGREEMENT_KINDS, AGREEMENT_STATUSES } from './words';

export const agreements = pgTable('agreements', {
  id: id(),
  reference: text().notNull(),
  kind: oneOf(AGREEMENT_KINDS).notNull(),
  status: oneOf(AGREEMENT_STATUSES).notNull(),
  /** The parties other than us. */
  partners: text().array().notNull(),
  hub: text(),
  commercialPeriods: document<'commercialPeriods'>().notNull().default([]),
  /** The day of a termination that was dated ahead. The status and the periods leave it out, so it can be withdrawn. */
  terminatedFrom: date(),
  suspensions: document<'suspensions'>().notNull().default([]),
});
export type Agreement = typeof agreements.$inferSelect;

export const agreementVersions = pgTable('agreement_versions', {
  id: id(),
  agreementId: integer().notNull(),
  number: integer().notNull(),
  state: oneOf(['draft', 'proposed', 'signed']).notNull(),
  effectiveFrom: date().notNull(),
  terms: document<'versionTerms'>().notNull(),
  signedAt: instant(),
});
export type AgreementVersion = typeof agreementVersions.$inferSelect;

export const agreementResponses = pgTable('agreement_responses', {
  id: id(),
  versionId: integer().notNull(),
  partner: text().notNull(),
  kind: oneOf(['accepted', 'paper', 'changes']).notNull(),
  byName: text().notNull(),
  at: instant().notNull(),
  note: text(),
  blobId: integer(),
  fileName: text(),
  /** Of a paper: whether the partner may read it, and its signer's name. */
  shared: boolean().notNull().default(false),
  /** An acceptance of a proposal that went back to draft. */
  lapsed: boolean().notNull().default(false),
});
export type AgreementResponse = typeof agreementResponses.$inferSelect;

export const readinessTicks = pgTable('readiness_ticks', {
  agreementId: integer().notNull(),
  item: text().notNull(),
  note: text().notNull(),
  byName: text().notNull(),
  at: instant().notNull(),
});

export const roamingTests = pgTable('roaming_tests', {
  id: id(),
  agreementId: integer().notNull(),
  partner: text().notNull(),
  scenario: text().notNull(),
  passed: boolean().notNull(),
  performedOn: date().notNull(),
  note: text(),
  byName: text().notNull(),
});
export type RoamingTest = typeof roamingTests.$inferSelect;

/** Bills that were already sent or answered when a backdated version was signed, or their rate corrected. */
export const repricedFiles = pgTable('repriced_files', {
  fileId: integer().primaryKey(),
  partner: text().notNull(),
  /** The versions signed after the file's figures were fixed. */
  versionIds: integer().array().notNull(),
  wrongPegs: document<'wrongPegs'>().notNull().default([]),
  /** The state of the file when its difference was last worked out. */
  fingerprint: text().notNull().default(''),
  /** Posted so far. */
  charge: numeric().notNull().default('0'),
  tax: numeric().notNull().default('0'),
});
export type RepricedFile = typeof repricedFiles.$inferSelect;
