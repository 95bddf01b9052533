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

/** Fee: the bank's own charge. Other: nothing to do with roaming, or a repeat. Batch: one debit for many orders. */
export const ENTRY_STATUSES = ['unmatched', 'matched', 'fee', 'other', 'batch'] as const;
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
  /** What the bank kept of a debit or a return, in the currency that it settles. */
  fee: numeric().notNull().default('0'),
  /** What the payer ordered, where the bank converted it. It has no sign. */
  instructedAmount: numeric(),
  instructedCurrency: text(),
  /** What it settles, where that is in another currency. It has the entry's sign, and `applied` is a part of it. */
  settledAmount: numeric(),
  settledCurrency: text(),
  /** How much of it pays back money on account, or was paid back. */
  refunded: numeric().notNull().default('0'),
  refundWanted: boolean().notNull().default(false),
  /** The payment that it returns. */
  returnsId: integer(),
  /** The bank's one debit, of which this is one order's part. */
  batchId: integer(),
  /** The imported files that brought it. */
  traces: integer().array().notNull().default([0]),
});
export type BankEntry = typeof bankEntries.$inferSelect;

export const refunds = pgTable('refunds', {
  entryId: integer().notNull(),
  refundedId: integer().notNull(),
  amount: numeric().notNull(),
});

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
  status: oneOf(['ordered', 'paid', 'cancelled', 'returned']).notNull().default('ordered'),
  entryId: integer(),
  /** The entry whose money on account it pays back. Such an order has no invoices. */
  refundsEntryId: integer(),
});
export type PaymentOrder = typeof paymentOrders.$inferSelect;

export const paymentOrderInvoices = pgTable('payment_order_invoices', {
  orderId: integer().notNull(),
  invoiceId: integer().notNull(),
  held: boolean().notNull().default(true),
});
