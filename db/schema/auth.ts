import { boolean, integer, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { id, instant, oneOf } from './columns';
import { ROLES } from './words';

export const users = pgTable('users', {
  id: id(),
  email: text().notNull(),
  name: text().notNull(),
  role: oneOf(ROLES).notNull(),
  partner: text(),
  active: boolean().notNull().default(true),
  /** Of a partner's user: whether they look after its users and its details. */
  partnerAdmin: boolean().notNull().default(false),
  /** Someone outside our staff has held its invitation link. */
  invitedByPartner: boolean().notNull().default(false),
  /** The notices that they do not want by e-mail. */
  mutedTopics: text().array().notNull().default([]),
  welcomed: boolean().notNull().default(false),
  passwordHash: text(),
  /** Encrypted. It is set, but not yet enabled, while the user scans it. */
  totpSecret: text(),
  totpEnabled: boolean().notNull().default(false),
  totpLastStep: integer().notNull().default(0),
  recoveryHashes: text().array().notNull().default([]),
  oidcSubject: text(),
  /** Set only on the demo's accounts, which need no password. */
  demoKey: text(),
  createdAt: instant().notNull(),
  lastSignInAt: instant(),
});

export type User = typeof users.$inferSelect;

/** A signed-in browser. Its cookie holds this row's id, encrypted. */
export const signIns = pgTable('sign_ins', {
  id: uuid().primaryKey().defaultRandom(),
  userId: integer().notNull(),
  method: oneOf(['password', 'oidc', 'demo']).notNull(),
  expiresAt: instant().notNull(),
});

export const accessLinks = pgTable('access_links', {
  tokenHash: text().primaryKey(),
  kind: oneOf(['setup', 'invite', 'reset']).notNull(),
  userId: integer(),
  expiresAt: instant().notNull(),
});

export const signInAttempts = pgTable('sign_in_attempts', {
  key: text().primaryKey(),
  attempts: integer().notNull(),
  since: instant().notNull(),
});
