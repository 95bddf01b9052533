import { integer, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { id, instant, oneOf } from './columns';

export const fileAnalyses = pgTable('file_analyses', {
  fileId: integer().notNull(),
  topic: oneOf(['causes', 'unbilled', 'orders']).notNull(),
  fingerprint: text().notNull(),
  result: jsonb().notNull(),
});

export const differenceCauses = pgTable('difference_causes', {
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  cause: text().notNull(),
});

export const differenceOrders = pgTable('difference_orders', {
  fileId: integer().notNull(),
  sort: text().notNull(),
  code: text().notNull(),
  firstValue: numeric().notNull(),
  leastBilled: numeric().notNull(),
  mostBilled: numeric().notNull(),
  records: integer().array().notNull(),
});

/** What a few neighbouring differences hold. Each text joins their values, in lower case. */
export const differenceBlocks = pgTable('difference_blocks', {
  fileId: integer().notNull(),
  outcomes: text().notNull(),
  subscribers: text().notNull(),
  nases: text(),
  multiSessionIds: text().notNull(),
  records: integer().array().notNull(),
});

export const unbilledSessions = pgTable('unbilled_sessions', {
  fileId: integer().notNull(),
  multiSessionId: text().notNull(),
});

export const CHANGES = ['added', 'removed', 'changed'] as const;
export type Change = (typeof CHANGES)[number];
export type ComparisonSummary = Record<Change | 'same', number> & { leftAmount: string; rightAmount: string };

export const comparisons = pgTable('comparisons', {
  id: id(),
  leftFileId: integer().notNull(),
  /** Null for a file that was brought only to be compared. */
  rightFileId: integer(),
  rightName: text().notNull(),
  createdAt: instant().notNull(),
  /** Null until its rows are stored. */
  summary: jsonb().$type<ComparisonSummary>(),
});

export const comparisonRows = pgTable('comparison_rows', {
  comparisonId: integer().notNull(),
  position: integer().notNull(),
  change: oneOf(CHANGES).notNull(),
  multiSessionId: text().notNull(),
  leftSide: jsonb().$type<Record<string, string>>(),
  rightSide: jsonb().$type<Record<string, string>>(),
});
