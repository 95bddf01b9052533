import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf } from './columns';

export const operators = pgTable('operators', {
  wriCode: text().primaryKey(),
  role: oneOf(['self', 'partner', 'exchange']).notNull(),
  name: text().notNull(),
  nspId: text(),
  /** The whole record. The columns beside it are there for joins and constraints. */
  profile: document<'profile'>().notNull(),
});

export const operatorRealms = pgTable('operator_realms', { realm: text().primaryKey(), wriCode: text().notNull() });

export const bankChanges = pgTable('bank_changes', {
  id: id(),
  partner: text().notNull(),
  previous: document<'bank'>().notNull(),
  bank: document<'bank'>().notNull(),
  status: oneOf(['pending', 'approved', 'declined', 'superseded']).notNull(),
  requestedBy: integer(),
  requestedByName: text().notNull(),
  requestedAt: instant().notNull(),
  decidedBy: integer(),
  decidedByName: text(),
  decidedAt: instant(),
});
export type BankChange = typeof bankChanges.$inferSelect;

/** What a partner asks us to change in its realms and NAS. */
export const networkChanges = pgTable('network_changes', {
  id: id(),
  partner: text().notNull(),
  added: document<'networkNames'>().notNull(),
  removed: document<'networkNames'>().notNull(),
  status: oneOf(['pending', 'approved', 'declined', 'superseded']).notNull(),
  requestedByName: text().notNull(),
  requestedAt: instant().notNull(),
});
export type NetworkChange = typeof networkChanges.$inferSelect;

export const barredSubscribers = pgTable('barred_subscribers', {
  id: id(),
  subscriber: text().notNull(),
  since: instant().notNull(),
  until: instant(),
  reason: text(),
});
