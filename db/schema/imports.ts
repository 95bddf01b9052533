import { integer, jsonb, pgTable, real, text } from 'drizzle-orm/pg-core';
import type { Role } from '@/lib/core/auth/actor';
import type { Mapping, ReadOptions } from '@/lib/core/io/reading';
import type { FileResult, ImportStatus } from '@/lib/workflows/importing/outcome';
import { id, instant, quantity } from './columns';

export const imports = pgTable('imports', {
  id: id(),
  name: text().notNull(),
  size: quantity(),
  status: text().$type<ImportStatus>().notNull(),
  progress: real(),
  results: jsonb().$type<FileResult[]>().notNull().default([]),
  options: jsonb().$type<ReadOptions>().notNull().default({}),
  uploadId: integer(),
  userId: integer(),
  actorName: text().notNull(),
  actorRole: text().$type<Role>().notNull(),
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
  mapping: jsonb().$type<Mapping>().notNull(),
  createdBy: text().notNull(),
  createdAt: instant().notNull(),
});

export type ImportRow = typeof imports.$inferSelect;
