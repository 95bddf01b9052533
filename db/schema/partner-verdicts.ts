import { boolean, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import type { DifferenceCode } from './clearing';
import { document, instant, oneOf } from './columns';

// A partner's own work on a bill of ours. Staff never read these tables.

/** How sure it is that two records tell of one session, the surest first. */
export const SURENESS = ['certain', 'high', 'medium', 'low'] as const;
export type Sureness = (typeof SURENESS)[number];

/** The latest time that the partner held this bill against its own records. */
export const recordChecks = pgTable('record_checks', {
  fileId: integer().primaryKey(),
  /** The name of the upload, which is not kept. */
  source: text().notNull(),
  expiresAt: instant().notNull(),
  matches: document<'matches'>().notNull(),
  causes: document<'checkCauses'>().notNull(),
});
export type RecordCheck = typeof recordChecks.$inferSelect;

/** Sessions that differ from the partner's records, or that it has rejected by hand. */
export const partnerVerdicts = pgTable('partner_verdicts', {
  fileId: integer().notNull(),
  recordNumber: integer().notNull(),
  /** Whether its answer will list the session. */
  rejects: boolean().notNull(),
  /** A person's decision, which a later check does not overwrite. */
  manual: boolean().notNull(),
  code: text().$type<DifferenceCode>().notNull(),
  detail: text().notNull(),
  /** Each with its tax. */
  billed: numeric().notNull(),
  expected: numeric().notNull(),
  sureness: oneOf(SURENESS),
  cause: text(),
  homeSession: document<'billedSession'>(),
});
export type PartnerVerdict = typeof partnerVerdicts.$inferSelect;
