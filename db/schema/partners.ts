import { integer, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import type { Bank, Exchange, Operator } from '@/lib/contracts/partners/operator';
import { id, instant } from './columns';

export const operators = pgTable('operators', {
  wriCode: text().primaryKey(),
  role: text().$type<'self' | 'partner' | 'exchange'>().notNull(),
  name: text().notNull(),
  nspId: text(),
  /** The whole record. The columns beside it are there for joins and constraints. */
  profile: jsonb().$type<Operator | Exchange>().notNull(),
});

export const operatorRealms = pgTable('operator_realms', { realm: text().primaryKey(), wriCode: text().notNull() });

export const bankChanges = pgTable('bank_changes', {
  id: id(),
  partner: text().notNull(),
  previous: jsonb().$type<Bank>().notNull(),
  bank: jsonb().$type<Bank>().notNull(),
  status: text().$type<'pending' | 'approved' | 'declined' | 'superseded'>().notNull(),
  requestedBy: integer(),
  requestedByName: text().notNull(),
  requestedAt: instant().notNull(),
  decidedBy: integer(),
  decidedByName: text(),
  decidedAt: instant(),
});
export type BankChange = typeof bankChanges.$inferSelect;

export const barredSubscribers = pgTable('barred_subscribers', {
  id: id(),
  subscriber: text().notNull(),
  since: instant().notNull(),
  until: instant(),
  reason: text(),
});
