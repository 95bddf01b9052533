import { boolean, date, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';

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
