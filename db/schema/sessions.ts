import { boolean, date, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { id, instant, oneOf, quantity } from './columns';
import { fieldColumns } from './field-columns';
import { OWN_KEYS } from './session-fields';
import { DIRECTIONS } from './words';

/** Started: only a Start so far. Estimated: closed at its last record, for want of a final Stop. */
export const SESSION_STATES = ['started', 'open', 'estimated', 'closed'] as const;
export type SessionState = (typeof SESSION_STATES)[number];
export const SUSPENSE_CAUSES = ['unknown_home', 'unknown_visited', 'not_ours', 'no_agreement', 'no_rate'] as const;
export type SuspenseCause = (typeof SUSPENSE_CAUSES)[number];

const sessionColumns = () => ({
  ...fieldColumns(OWN_KEYS),
  /** True where the records have no Acct-Multi-Session-Id. */
  derivedId: boolean().notNull(),
  /** Partner and direction are empty while we cannot tell whose session it is. */
  partner: text().notNull(),
  direction: oneOf([...DIRECTIONS, '']).notNull(),
  state: oneOf(SESSION_STATES).notNull(),
  suspense: oneOf(SUSPENSE_CAUSES),
  /**
   * Inbound only. Null: billed if it ended before the partner's clearing mark, so that clearing a day
   * rewrites no session. Backlog: not billed, wherever the mark stands. Billed: billed, wherever it stands.
   */
  billing: oneOf(['backlog', 'billed']),
  /** Comma-separated SessionFlag values. */
  flags: text(),
  /** Rated in the file currency, at the rate of the month in which it ended. */
  currency: text(),
  charge: numeric(),
  tax: numeric(),
  /** Every distinct record behind it; see lib/usage/accounting/pack-records.ts. */
  records: text().notNull(),
  /** Which imported files brought them; see lib/usage/accounting/traces.ts. */
  firstTrace: integer(),
  lastTrace: integer(),
  traces: text(),
});

export const sessions = pgTable('sessions', sessionColumns());

/**
 * Sessions that count for nothing: excluded ones, those that a change to the directory took out of roaming, and what
 * remains of a billed one whose records were withdrawn. A key is in this table or in `sessions`, never in both.
 */
export const setAsideSessions = pgTable('set_aside_sessions', { ...sessionColumns(), exclusionId: integer() });

export const EXCLUSION_KINDS = ['sessions', 'subscriber', 'realm', 'nas'] as const;

/** Some sessions that a person chose, or a standing rule. */
export const exclusions = pgTable('exclusions', {
  id: id(),
  kind: oneOf(EXCLUSION_KINDS).notNull(),
  /** What a rule looks for, in lower case. */
  value: text().notNull(),
  /** A rule holds for sessions that start on this day or later. */
  since: date(),
  reason: text().notNull(),
  createdAt: instant().notNull(),
  createdBy: text().notNull(),
  liftedAt: instant(),
  liftedBy: text(),
});
export type Exclusion = typeof exclusions.$inferSelect;

export const nasRestarts = pgTable('nas_restarts', {
  nas: text().notNull(),
  at: instant().notNull(),
  traces: integer().array().notNull().default([0]),
});

/** Our own sessions summed by the day they ended. The amount includes tax; the currency is empty for unrated ones. */
export const dailyUsage = pgTable('daily_usage', {
  partner: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  day: date().notNull(),
  currency: text().notNull(),
  sessions: quantity().notNull(),
  upload: numeric().notNull(),
  download: numeric().notNull(),
  duration: numeric().notNull(),
  amount: numeric().notNull(),
});

/** Records received by their day. Those that we do not keep cannot be told from their repeats. */
export const accountingDays = pgTable('accounting_days', {
  day: date().notNull(),
  kind: oneOf(['roaming', 'not_roaming', 'epc']).notNull(),
  records: quantity().notNull(),
});

/** What each partner's month was rated under, so that only a real change re-rates it. */
export const ratingBases = pgTable('rating_bases', {
  partner: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  period: text().notNull(),
  fingerprint: text().notNull(),
});

/** Months whose session rows are in an archive file with this hash. */
export const archivedMonths = pgTable('archived_months', {
  period: text().primaryKey(),
  archivedAt: instant().notNull(),
  sessions: quantity().notNull(),
  billedSessions: quantity().notNull(),
  sha256: text('sha256').notNull(),
});

export const clearingMarks = pgTable('clearing_marks', {
  partner: text().primaryKey(),
  clearedUntil: instant().notNull(),
});

/** Billed sessions whose usage we have since learned more about. */
export const lateUsage = pgTable('late_usage', {
  id: id(),
  partner: text().notNull(),
  multiSessionId: text().notNull(),
  noticedAt: instant().notNull(),
  status: oneOf(['proposed', 'posted', 'dismissed']).notNull().default('proposed'),
});

/** For each billed session: what adjustments have added to its bill, or taken off. */
export const postedUsage = pgTable('posted_usage', {
  partner: text().notNull(),
  multiSessionId: text().notNull(),
  /** The bill that it was last held against. */
  fileId: integer().notNull(),
  charge: numeric().notNull(),
  tax: numeric().notNull(),
  bytes: quantity().notNull(),
});

/** What a person has looked at and let through to a bill. */
export const holdReleases = pgTable('hold_releases', {
  key: text().primaryKey(),
  releasedAt: instant().notNull(),
  releasedBy: text().notNull(),
});
