import { boolean, date, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { id, instant, quantity } from './columns';

/** Started: only a Start so far. Estimated: closed at its last record, for want of a final Stop. */
export type SessionState = 'started' | 'open' | 'estimated' | 'closed';
export type SuspenseCause = 'unknown_home' | 'unknown_visited' | 'not_ours' | 'no_agreement' | 'no_rate';

export const sessions = pgTable('sessions', {
  startTime: instant().notNull(),
  endTime: instant().notNull(),
  duration: quantity().notNull(),
  activeTime: quantity().notNull(),
  upload: quantity().notNull(),
  download: quantity().notNull(),
  terminationCause: integer(),
  gmtOffset: integer(),
  derivedId: boolean().notNull(),
  multiSessionId: text().notNull(),
  /** Partner and direction are empty while we cannot tell whose session it is. */
  partner: text().notNull(),
  direction: text().$type<'inbound' | 'outbound' | ''>().notNull(),
  state: text().$type<SessionState>().notNull(),
  suspense: text().$type<SuspenseCause>(),
  /**
   * Inbound only. Null: billed if it ended before the partner's clearing mark, so that clearing a day
   * rewrites no session. Backlog: not billed, wherever the mark stands. Billed: billed, wherever it stands.
   */
  billing: text().$type<'backlog' | 'billed'>(),
  sessionId: text().notNull(),
  subscriber: text().notNull(),
  username: text().notNull(),
  mac: text().notNull(),
  nas: text(),
  baseStationId: text(),
  ipTechnology: text(),
  /** Comma-separated SessionFlag values. */
  flags: text(),
  /** Rated in the file currency, at the rate of the month in which it ended. */
  currency: text(),
  charge: numeric(),
  tax: numeric(),
  /** Every distinct record behind it; see lib/accounting/pack-records.ts. */
  records: text().notNull(),
});

export const nasRestarts = pgTable('nas_restarts', { nas: text().notNull(), at: instant().notNull() });

/** Our own sessions summed by the day they ended. The amount includes tax; the currency is empty for unrated ones. */
export const dailyUsage = pgTable('daily_usage', {
  partner: text().notNull(),
  direction: text().$type<'inbound' | 'outbound'>().notNull(),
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
  kind: text().$type<'roaming' | 'not_roaming' | 'epc'>().notNull(),
  records: quantity().notNull(),
});

/** What each partner's month was rated under, so that only a real change re-rates it. */
export const ratingBases = pgTable('rating_bases', {
  partner: text().notNull(),
  direction: text().$type<'inbound' | 'outbound'>().notNull(),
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
  status: text().$type<'proposed' | 'posted' | 'dismissed'>().notNull().default('proposed'),
});
