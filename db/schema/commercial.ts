import { boolean, integer, numeric, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf, quantity } from './columns';
import { DIRECTIONS } from './words';

export const DEAL_STATUSES = ['draft', 'proposed', 'signed', 'cancelled'] as const;
export type DealStatus = (typeof DEAL_STATUSES)[number];

export const deals = pgTable('deals', {
  id: id(),
  reference: text().notNull(),
  status: oneOf(DEAL_STATUSES).notNull(),
  terms: document<'dealTerms'>().notNull(),
  signedAt: instant(),
});
export type Deal = typeof deals.$inferSelect;

export const dealResponses = pgTable('deal_responses', {
  id: id(),
  dealId: integer().notNull(),
  partner: text().notNull(),
  kind: oneOf(['accepted', 'paper', 'changes']).notNull(),
  byName: text().notNull(),
  at: instant().notNull(),
  note: text(),
  blobId: integer(),
  fileName: text(),
  /** An answer to a proposal that went back to draft. */
  lapsed: boolean().notNull().default(false),
});
export type DealResponse = typeof dealResponses.$inferSelect;

export const priceRounds = pgTable('price_rounds', {
  id: id(),
  name: text().notNull(),
  change: document<'priceChange'>().notNull(),
  createdAt: instant().notNull(),
  createdBy: text().notNull(),
});
export type PriceRound = typeof priceRounds.$inferSelect;

export const roundProposals = pgTable('round_proposals', {
  roundId: integer().notNull(),
  agreementId: integer().notNull(),
  /** Null once that version has been discarded. */
  versionId: integer(),
  remindedAt: instant(),
});

export const agreementTemplates = pgTable('agreement_templates', {
  id: id(),
  name: text().notNull(),
  pattern: document<'agreementPattern'>().notNull(),
});

export const reportMails = pgTable('report_mails', {
  id: id(),
  userId: integer().notNull(),
  recipients: text().array().notNull(),
  view: document<'reportView'>().notNull(),
  /** The month with which the next report ends. */
  nextPeriod: text().notNull(),
  /** The recipients who have had that one already. */
  served: text().array().notNull().default([]),
  failure: text(),
});
export type ReportMail = typeof reportMails.$inferSelect;

/** The billed sessions that fall under a named plan. A bill of an agreement without plans has no rows here. */
export const planSessions = pgTable('plan_sessions', {
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  bytes: quantity().notNull(),
  plan: text().notNull(),
  charge: numeric().notNull(),
});

/** Of those, what is owed. */
export const planSums = pgTable('plan_sums', {
  fileId: integer().notNull(),
  plan: text().notNull(),
  sessions: integer().notNull(),
  bytes: numeric().notNull(),
  charges: numeric().notNull(),
});

/** Of a month's owed sessions. Kept only for agreements with fees by subscriber. */
export const subscriberCounts = pgTable('subscriber_counts', {
  period: text().notNull(),
  partner: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  identities: integer().notNull(),
  days: integer().notNull(),
  /** As the partner sees them: a bill that we have not answered counts whole. */
  identitiesAsBilled: integer().notNull(),
  daysAsBilled: integer().notNull(),
});

/** A random name for each erased subscriber of a counted month, so that counting it again gives the same. */
export const erasedSubscribers = pgTable('erased_subscribers', {
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  pseudonym: uuid().notNull(),
});
