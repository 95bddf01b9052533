import { bigint, integer, json, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf } from './columns';

/** Empty between transactions: a trigger moves each row to the job queue as it commits. */
export const jobOutbox = pgTable('job_outbox', {
  id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  task: text().notNull(),
  payload: json().notNull(),
  queue: text(),
  key: text(),
  runAt: instant(),
  maxAttempts: integer().notNull(),
});

export const requests = pgTable('requests', {
  id: id(),
  /** What it is about, such as `files`, `file:12` or `period:2026-10`. */
  subject: text().notNull(),
  title: text().notNull(),
  input: jsonb().notNull(),
  actor: document<'actor'>().notNull(),
  state: oneOf(['queued', 'running', 'done', 'failed']).notNull(),
  message: text(),
  result: jsonb(),
  requestedAt: instant().notNull(),
  finishedAt: instant(),
});
export type WorkRequest = typeof requests.$inferSelect;
