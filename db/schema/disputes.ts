import { boolean, date, integer, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import type { Outcome } from './clearing';
import { id, instant, oneOf } from './columns';
import { DIRECTIONS } from './words';

/** "Us" is the operator of this install, whoever is looking. */
export const SIDES = ['us', 'partner'] as const;
export type Side = (typeof SIDES)[number];
export const CASE_OUTCOMES = ['withdrawn', 'upheld', 'settled', 'corrected', 'replaced', 'mixed'] as const;
export type CaseOutcome = (typeof CASE_OUTCOMES)[number];

export interface OutcomeSum {
  outcome: Outcome;
  sessions: number;
  billed: string;
  expected: string;
  owed: string;
}

/** A case's sessions are the rows of `differences` that name it. Its sums are kept here, so that lists scan none. */
export const disputeCases = pgTable('dispute_cases', {
  id: id(),
  partner: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  fileId: integer(),
  /** Ours when inbound, the partner's when outbound. */
  invoiceId: integer(),
  /** The file's name or the invoice's number. */
  subject: text().notNull(),
  period: text().notNull(),
  /** Null on a case opened by hand. */
  cause: text(),
  title: text().notNull(),
  explanation: text().notNull(),
  /** What the partner reads: our own analysis is written from our side, and may be about our own systems. */
  publicTitle: text().notNull(),
  publicExplanation: text().notNull(),
  currency: text().notNull(),
  decimalPlaces: integer().notNull(),
  sessions: integer().notNull().default(0),
  amount: numeric().notNull().default('0'),
  openSessions: integer().notNull().default(0),
  openAmount: numeric().notNull().default('0'),
  /** What the paying side holds to be right for the part still open. */
  openExpected: numeric().notNull().default('0'),
  owedAmount: numeric().notNull().default('0'),
  tally: jsonb().$type<OutcomeSum[]>().notNull().default([]),
  /** What we have given up so far, so that small steps cannot pass the limit unseen. */
  conceded: numeric().notNull().default('0'),
  status: oneOf(['open', 'closed']).notNull().default('open'),
  outcome: oneOf(CASE_OUTCOMES),
  turn: oneOf(SIDES).notNull(),
  dueOn: date().notNull(),
  /** Rises whenever what is open changes. A move names the version that its maker saw. */
  version: integer().notNull().default(1),
  openedAt: instant().notNull(),
  closedAt: instant(),
});
export type DisputeCase = typeof disputeCases.$inferSelect;

export const disputeOffers = pgTable('dispute_offers', {
  id: id(),
  caseId: integer().notNull(),
  side: oneOf(SIDES).notNull(),
  /** What is to be paid for everything still open, tax included. */
  amount: numeric().notNull(),
  status: oneOf(['open', 'accepted', 'declined', 'retracted', 'lapsed']).notNull().default('open'),
  madeAt: instant().notNull(),
});
export type DisputeOffer = typeof disputeOffers.$inferSelect;

/** A manager's move that waits for finance. */
export const disputeApprovals = pgTable('dispute_approvals', {
  id: id(),
  caseId: integer().notNull(),
  move: jsonb().notNull(),
  summary: text().notNull(),
  concession: numeric().notNull(),
  requestedBy: integer(),
  requestedByName: text().notNull(),
  requestedAt: instant().notNull(),
  status: oneOf(['pending', 'approved', 'refused', 'lapsed']).notNull().default('pending'),
});
export type DisputeApproval = typeof disputeApprovals.$inferSelect;

export const EVENT_KINDS = [
  'opened',
  'comment',
  'offer',
  'resolved',
  'recorded',
  'approval',
  'changed',
  'closed',
] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

export const disputeEvents = pgTable('dispute_events', {
  id: id(),
  caseId: integer().notNull(),
  at: instant().notNull(),
  kind: oneOf(EVENT_KINDS).notNull(),
  /** Side and author are null for what happened by itself. */
  side: oneOf(SIDES),
  author: text(),
  internal: boolean().notNull().default(false),
  summary: text().notNull(),
  text: text(),
  attachmentName: text(),
  attachmentSize: integer(),
  blobId: integer(),
});
export type DisputeEvent = typeof disputeEvents.$inferSelect;

/** How a request for detail records was dealt with. The request is the reject file that carries it. */
export const detailReplies = pgTable('detail_replies', {
  requestId: integer().primaryKey(),
  text: text().notNull(),
  author: text().notNull(),
  at: instant().notNull(),
});
