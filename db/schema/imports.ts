import { integer, jsonb, pgTable, real, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf, quantity } from './columns';
import { ROLES } from './words';

export const IMPORT_STATUSES = ['waiting', 'running', 'taken', 'repeat', 'rejected', 'refused'] as const;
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

export const importOriginals = pgTable('import_originals', {
  blobId: integer().primaryKey(),
  name: text().notNull(),
  kind: text().notNull(),
});

export const columnMappings = pgTable('column_mappings', {
  id: id(),
  signature: text().notNull(),
  headings: jsonb().$type<string[]>().notNull(),
  mapping: document<'columnMapping'>().notNull(),
  createdBy: text().notNull(),
  createdAt: instant().notNull(),
});

export type ImportRow = typeof imports.$inferSelect;
