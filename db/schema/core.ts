import { bigint, integer, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import { bytea, id, instant, oneOf, quantity } from './columns';
import { ROLES } from './words';

export const auditLog = pgTable('audit_log', {
  id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  at: instant().notNull(),
  userId: integer(),
  actorName: text().notNull(),
  actorRole: oneOf(ROLES).notNull(),
  action: text().notNull(),
  summary: text().notNull(),
  partner: text(),
  subject: text(),
  details: jsonb().$type<Record<string, unknown>>(),
});

export const settings = pgTable('settings', { key: text().primaryKey(), value: jsonb().notNull() });

export const staleMarks = pgTable('stale_marks', { id: id() });

export const blobs = pgTable('blobs', {
  id: id(),
  size: quantity().notNull(),
  sha256: text('sha256').notNull(),
  createdAt: instant().notNull().defaultNow(),
});

export const blobChunks = pgTable('blob_chunks', {
  blobId: integer().notNull(),
  position: integer().notNull(),
  data: bytea().notNull(),
});
