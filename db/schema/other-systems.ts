import { boolean, integer, jsonb, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { id, instant, oneOf } from './columns';

/** A write of the API that was done, with its answer, so that a repeat gets the same. */
export const idempotencyKeys = pgTable('idempotency_keys', {
  userId: integer().notNull(),
  key: text().notNull(),
  fingerprint: text().notNull(),
  /** JSON. Null only within the transaction that does the work. */
  answer: text(),
  createdAt: instant().notNull(),
});

/** Written by triggers, by the database's clock. */
export const changes = pgTable('changes', {
  kind: oneOf(['partner', 'agreement', 'dispute', 'invoice', 'payment']).notNull(),
  key: text().notNull(),
  /** A note or a draft, of which a partner must not learn. */
  internal: boolean().notNull(),
  at: instant().notNull(),
});
export type ChangeKind = (typeof changes.$inferSelect)['kind'];

export const WEBHOOK_EVENTS = [
  'file.received',
  'dispute.turn',
  'month.closed',
  'invoice.issued',
  'invoice.paid',
] as const;
export type WebhookEvent = (typeof WEBHOOK_EVENTS)[number];

export const webhooks = pgTable('webhooks', {
  id: id(),
  url: text().notNull(),
  events: oneOf(WEBHOOK_EVENTS).array().notNull(),
  enabled: boolean().notNull(),
  /** Encrypted, as is the one that it replaced, which signs too for a while. */
  secret: text().notNull(),
  previousSecret: text(),
  previousUntil: instant(),
  createdAt: instant().notNull(),
});
export type Webhook = typeof webhooks.$inferSelect;

export const webhookDeliveries = pgTable('webhook_deliveries', {
  id: id(),
  webhookId: integer().notNull(),
  messageId: uuid().notNull().defaultRandom(),
  type: text().notNull(),
  data: jsonb().$type<Record<string, unknown>>().notNull(),
  status: oneOf(['waiting', 'delivered', 'failed']).notNull().default('waiting'),
  attempts: integer().notNull().default(0),
  /** Of the latest attempt. */
  outcome: text(),
  createdAt: instant().notNull().defaultNow(),
  triedAt: instant(),
  dueAt: instant().defaultNow(),
});
export type WebhookDelivery = typeof webhookDeliveries.$inferSelect;
