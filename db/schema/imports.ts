import { boolean, integer, jsonb, numeric, pgTable, real, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf, quantity } from './columns';
import { DIRECTIONS, ROLES } from './words';

export const IMPORT_STATUSES = ['waiting', 'running', 'taken', 'repeat', 'rejected', 'refused', 'withdrawn'] as const;
export type ImportStatus = (typeof IMPORT_STATUSES)[number];

export const imports = pgTable('imports', {
  id: id(),
  name: text().notNull(),
  size: quantity(),
  status: oneOf(IMPORT_STATUSES).notNull(),
  progress: real(),
  results: document<'importResults'>().notNull().default([]),
  options: document<'readOptions'>().notNull().default({}),
  uploadId: integer(),
  userId: integer(),
  actorName: text().notNull(),
  actorRole: oneOf(ROLES).notNull(),
  partner: text(),
  allowedSenders: text().array(),
  createdAt: instant().notNull(),
  finishedAt: instant(),
});

/** One file of an import that was taken. Records, rates and bank entries name the traces that brought them. */
export const traces = pgTable('traces', {
  id: id(),
  importId: integer().notNull(),
  name: text().notNull(),
  kind: text().notNull(),
  /** These tell the same file, and whether it was read in the same way. */
  contentKey: text().notNull(),
  reading: text().notNull().default(''),
  /** We held all of it already. */
  isRepeat: boolean().notNull().default(false),
  fileId: integer(),
  invoiceId: integer(),
  originalId: integer(),
  footprint: document<'footprint'>(),
  withdrawnAt: instant(),
  withdrawnBy: text(),
  reason: text(),
});
export type Trace = typeof traces.$inferSelect;

export const importOriginals = pgTable('import_originals', {
  blobId: integer().primaryKey(),
  name: text().notNull(),
  kind: text().notNull(),
});

export const columnMappings = pgTable('column_mappings', {
  id: id(),
  signature: text().notNull(),
  /** Set for a partner's tables: its bills and its own records. */
  partner: text(),
  headings: jsonb().$type<string[]>().notNull(),
  mapping: document<'columnMapping'>().notNull(),
  createdBy: text().notNull(),
  createdAt: instant().notNull(),
});

/** What each partner has uploaded in its current hour. */
export const uploadCounts = pgTable('upload_counts', {
  partner: text().primaryKey(),
  uploads: integer().notNull(),
  since: instant().notNull(),
});

export type ImportRow = typeof imports.$inferSelect;

/** One workbook from an earlier system. */
export const moveIns = pgTable('move_ins', {
  id: id(),
  traceId: integer(),

  made: document<'movedIn'>().notNull(),
});

/** The last number that the earlier system used in a series of files. */
export const sequenceStarts = pgTable('sequence_starts', {
  partner: text().notNull(),
  flow: oneOf(['sent', 'received']).notNull(),
  prefix: text().notNull(),
  last: integer().notNull(),
  moveInId: integer().notNull(),
});

/** What the earlier system billed, without tax. It counts in reports and deals, and is owed nowhere. */
export const pastMonths = pgTable('past_months', {
  period: text().notNull(),
  partner: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  currency: text().notNull(),
  amount: numeric().notNull(),
  /** The part of the amount that is not for traffic, which a deal leaves out. */
  fees: numeric().notNull(),
  bytes: numeric().notNull(),
  sessions: quantity().notNull(),
  moveInId: integer().notNull(),
});
export type PastMonth = typeof pastMonths.$inferSelect;
