import { date, integer, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf } from './columns';
import { DIRECTIONS } from './words';

/** What has happened to an invoice since its issue, other than credit notes and money. Above zero, more is owed on it. */
export const invoiceChanges = pgTable('invoice_changes', {
  id: id(),
  invoiceId: integer().notNull(),
  /** The later month whose figures hold it, and whose own invoice therefore must not. Null if there is none. */
  period: text(),
  fileCurrency: text(),
  charge: numeric().notNull().default('0'),
  tax: numeric().notNull().default('0'),
  /** The charge and the tax in the invoice's currency, at its rate. */
  amount: numeric().notNull().default('0'),
  /** What it does to the approved amount. Credit notes had done the rest of `amount` already. */
  approved: numeric().notNull().default('0'),
  creditNoteId: integer(),
  caseId: integer(),
  reason: text().notNull(),
  madeOn: date().notNull(),
  madeBy: text().notNull(),
});
export type InvoiceChange = typeof invoiceChanges.$inferSelect;

export const invoiceMarks = pgTable('invoice_marks', { partner: text().notNull(), period: text().notNull() });

export const closedFiles = pgTable('closed_files', {
  fileId: integer().primaryKey(),
  sessions: integer().notNull(),
  owed: numeric().notNull(),
  disputed: numeric().notNull(),
});

export const disputeChanges = pgTable('dispute_changes', {
  period: text().notNull(),
  originPeriod: text().notNull(),
  partner: text().notNull(),
  currency: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  sessions: integer().notNull(),
  amount: numeric().notNull(),
});

export const writeOffs = pgTable('write_offs', {
  id: id(),
  invoiceId: integer().notNull(),
  /** With the sign of what is outstanding. */
  amount: numeric().notNull(),
  reason: text().notNull(),
  status: oneOf(['pending', 'approved', 'declined', 'reversed']).notNull(),
  requestedBy: integer(),
  requestedByName: text().notNull(),
  decidedBy: integer(),
  decidedByName: text(),
});
export type WriteOff = typeof writeOffs.$inferSelect;

/** Each try to mail an invoice, or a reminder of it, to one address. */
export const invoiceMails = pgTable('invoice_mails', {
  id: id(),
  invoiceId: integer().notNull(),
  /** The day of the schedule, counted from the due day. Zero for the invoice itself. */
  reminder: integer().notNull().default(0),
  recipient: text(),
  /** Null if it was sent. */
  failure: text(),
  at: instant().notNull(),
});
export type InvoiceMail = typeof invoiceMails.$inferSelect;

export const reminderPauses = pgTable('reminder_pauses', {
  partner: text().primaryKey(),
  reason: text().notNull(),
  pausedBy: text().notNull(),
});

export const handOvers = pgTable('hand_overs', {
  id: id(),
  through: date().notNull(),
  homeCurrency: text().notNull(),
  vouchers: integer().notNull(),
  madeAt: instant().notNull(),
  madeBy: text().notNull(),
});
export type HandOver = typeof handOvers.$inferSelect;

export const journalParts = pgTable('journal_parts', {
  id: id(),
  /** The row of the books that it stands for. Null on a reversal, and on what that reverses. */
  key: text(),
  /** Null on a reversal that is still to be handed over. */
  handOverId: integer(),
  name: text().notNull(),
  day: date().notNull(),
  partner: text(),
  place: numeric().notNull(),
  voucher: document<'voucher'>().notNull(),
});

/** Units of the home currency for one of another, as a hand-over used them. */
export const bookedRates = pgTable('booked_rates', {
  day: date().notNull(),
  currency: text().notNull(),
  rate: numeric().notNull(),
});
