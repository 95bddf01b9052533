import { bigint, boolean, date, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';

/** One `base` buys `rate` of the `quote`. */
export const exchangeRates = pgTable('exchange_rates', {
  date: date().notNull(),
  base: text().notNull(),
  quote: text().notNull(),
  rate: numeric().notNull(),
  source: text().notNull(),
  used: boolean().notNull().default(false),
});
export type ExchangeRate = typeof exchangeRates.$inferSelect;

/** Every rate that was ever given, in order, so that an earlier or a later one can hold when one is withdrawn. */
export const rateOffers = pgTable('rate_offers', {
  id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  trace: integer().notNull(),
  date: date().notNull(),
  base: text().notNull(),
  quote: text().notNull(),
  rate: numeric().notNull(),
  source: text().notNull(),
});

/** The pegs that a file or an invoice has used. */
export const pegs = pgTable('pegs', {
  base: text().notNull(),
  quote: text().notNull(),
  period: text().notNull(),
  pegDay: integer().notNull(),
  rate: numeric().notNull(),
  date: date().notNull(),
  via: text(),
});
