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

export const notifications = pgTable('notifications', {
  id: id(),
  at: instant().notNull(),
  roles: oneOf(ROLES).array().notNull(),
  /** Set when it is for a partner's users. */
  partner: text(),
  /** Set when it is for one member of staff alone. */
  userId: integer(),
  /** The user whose action it reports, who is not told. */
  causedBy: integer(),
  title: text().notNull(),
  detail: text(),
  href: text().notNull(),
  /** The clearing file that its e-mail carries. */
  fileId: integer(),
});
export type Notification = typeof notifications.$inferSelect;

export const notificationReceipts = pgTable('notification_receipts', {
  userId: integer().notNull(),
  notificationId: integer().notNull(),
  readAt: instant(),
  mailedAt: instant(),
});
