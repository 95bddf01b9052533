import { boolean, date, integer, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { id, instant, oneOf } from './columns';

export const bankStatements = pgTable('bank_statements', {
  id: id(),
  name: text().notNull(),
  kind: text().notNull(),
  account: text().notNull(),
  warnings: jsonb().$type<string[]>().notNull(),
  importedAt: instant().notNull(),
  importedBy: text().notNull(),
});

/** Fee: the bank's own charge. Other: nothing to do with roaming, or a repeat. */
export const ENTRY_STATUSES = ['unmatched', 'matched', 'fee', 'other'] as const;
export type EntryStatus = (typeof ENTRY_STATUSES)[number];

/** `invoice_allocations.payment_id` is the id of one of these. */
export const bankEntries = pgTable('bank_entries', {
  id: id(),
  statementId: integer().notNull(),
  fingerprint: text().notNull(),
  bookedOn: date().notNull(),
  /** Below zero for a debit. */
  amount: numeric().notNull(),
  currency: text().notNull(),
  reference: text().notNull(),
  counterparty: text(),
  bankReference: text(),
  /** An earlier statement's entry of the same day and amount: perhaps the same one, in another format. */
  resemblesId: integer(),
  status: oneOf(ENTRY_STATUSES).notNull().default('unmatched'),
  partner: text(),
  /** How much of it pays invoices. What is neither applied nor a fee stays on the partner's account. */
  applied: numeric().notNull().default('0'),
  /** How much of a debit the bank kept. */
  fee: numeric().notNull().default('0'),
  /** The imported files that brought it. */
  traces: integer().array().notNull().default([0]),
});
export type BankEntry = typeof bankEntries.$inferSelect;

export const paymentFiles = pgTable('payment_files', {
  id: id(),
  messageId: text().notNull(),
  executeOn: date().notNull(),
  blobId: integer(),
  createdAt: instant().notNull(),
  createdBy: text().notNull(),
});

export const paymentOrders = pgTable('payment_orders', {
  id: id(),
  fileId: integer().notNull(),
  partner: text().notNull(),
  period: text().notNull(),
  currency: text().notNull(),
  amount: numeric().notNull(),
  account: text().notNull(),
  status: oneOf(['ordered', 'paid', 'cancelled']).notNull().default('ordered'),
  entryId: integer(),
});
export type PaymentOrder = typeof paymentOrders.$inferSelect;

export const paymentOrderInvoices = pgTable('payment_order_invoices', {
  orderId: integer().notNull(),
  invoiceId: integer().notNull(),
  held: boolean().notNull().default(true),
});
