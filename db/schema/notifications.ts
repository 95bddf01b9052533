import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { id, instant, oneOf } from './columns';
import { ROLES } from './words';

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
