import { boolean, date, integer, numeric, pgTable, pgView, text } from 'drizzle-orm/pg-core';
import { document, id, instant, oneOf } from './columns';
import { DIRECTIONS } from './words';

export const closedPeriods = pgTable('closed_periods', {
  period: text().primaryKey(),
  closedAt: instant().notNull(),
  closedBy: text().notNull(),
});

/** Signs are ours: above zero, the partner pays us. */
const statementColumns = () => ({
  period: text().notNull(),
  partner: text().notNull(),
  currency: text().notNull(),
  position: document<'position'>().notNull(),
  parties: document<'parties'>().notNull(),
  broughtForward: numeric().notNull(),
  /** The part of the net that is settled on the invoices of earlier months. */
  documented: numeric().notNull().default('0'),
  documentedReceivable: numeric().notNull().default('0'),
  documentedPayable: numeric().notNull().default('0'),
  /** The rest of the net and what was brought forward, in the file currency. */
  balance: numeric().notNull(),
  threshold: numeric().notNull(),
  /** Set when the balance is below the threshold: nobody pays, and that month's statement takes it over. */
  carriedTo: text(),
  // What we bill. Our invoice states it, less what is documented. The rate is null where there is nothing to convert and none was to be had.
  paymentCurrency: text().notNull(),
  rate: numeric(),
  rateDate: date(),
  receivableAmount: numeric().notNull(),
  dueDate: date().notNull(),
  // The same for what the partner bills.
  payableCurrency: text().notNull(),
  payableRate: numeric(),
  payableRateDate: date(),
  payableAmount: numeric().notNull(),
  payableDueDate: date().notNull(),
  /** The balance in our invoice's currency. It leaves out a payable that is paid in another. */
  amount: numeric().notNull(),
  payments: document<'statementPayments'>().notNull(),
});

export const nettingStatements = pgTable('netting_statements', { id: id(), ...statementColumns() });
export type NettingStatement = typeof nettingStatements.$inferSelect;

/** The statements of a month that was opened again. Each keeps its ID. */
export const supersededStatements = pgTable('superseded_statements', {
  id: integer().primaryKey(),
  ...statementColumns(),
  closedAt: instant().notNull(),
  supersededAt: instant().notNull(),
  supersededBy: text().notNull(),
});

export const closedFigures = pgTable('closed_figures', {
  period: text().notNull(),
  partner: text().notNull(),
  currency: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  places: integer().notNull(),
  bytes: numeric().notNull(),
  charges: numeric().notNull(),
  taxes: numeric().notNull(),
  termsCharge: numeric().notNull(),
  termsTax: numeric().notNull(),
});

export const lateChanges = pgTable('late_changes', {
  period: text().notNull(),
  partner: text().notNull(),
  /** The month whose close has posted all of it. A further change clears this. */
  postedIn: text(),
});

/** Issued invoices with something outstanding or not approved. Triggers keep it, so that no page works out every balance. */
export const openInvoices = pgTable('open_invoices', { invoiceId: integer().primaryKey() });

export const ADJUSTMENT_KINDS = ['correction', 'manual', 'amendment', 'dispute', 'late-usage', 'deal'] as const;
export type AdjustmentKind = (typeof ADJUSTMENT_KINDS)[number];

export const adjustments = pgTable('adjustments', {
  id: id(),
  /** The month that it counts in. */
  period: text().notNull(),
  partner: text().notNull(),
  direction: oneOf(DIRECTIONS).notNull(),
  /** A correction is the difference that a closed month's files or monthly terms have made since. */
  kind: oneOf(ADJUSTMENT_KINDS).notNull(),
  currency: text().notNull(),
  charge: numeric().notNull(),
  tax: numeric().notNull(),
  /** The volume that late or withdrawn usage adds to its own month, for the monthly terms. */
  bytes: numeric(),
  /** What it comes to in the currency of its month's invoice, where that was agreed first. */
  onInvoice: numeric(),
  origin: text(),
  originPeriod: text(),
  reason: text().notNull(),
  createdAt: instant().notNull(),
  createdBy: text().notNull(),
});
export type Adjustment = typeof adjustments.$inferSelect;

export const invoiceCounters = pgTable('invoice_counters', {
  series: text().primaryKey(),
  last: integer().notNull(),
  /** The numbers that an earlier system had used. */
  issuedBefore: integer().notNull().default(0),
});

export const invoices = pgTable('invoices', {
  id: id(),
  partner: text().notNull(),
  period: text().notNull(),
  /** Inbound: ours to the partner. Outbound: the partner's to us. */
  direction: oneOf(DIRECTIONS).notNull(),
  /** A credit note's amounts are positive too. */
  kind: oneOf(['invoice', 'credit']).notNull(),
  /** Null on a credit note for a month whose receivable was below zero. */
  creditsInvoiceId: integer(),
  /** A partner's invoice is `issued` once we have approved it. */
  status: oneOf(['draft', 'submitted', 'issued']).notNull(),
  number: text(),
  currency: text().notNull(),
  subtotal: numeric().notNull(),
  tax: numeric().notNull(),
  total: numeric().notNull(),
  /** What is to be paid: our total, or the undisputed part of the partner's. */
  approvedTotal: numeric(),
  /** What was approved beyond our figure, or short of it, as being within the tolerance. */
  tolerated: numeric().notNull().default('0'),
  /** On our credit note: how much of it was to document a later change, when it was drafted. */
  documents: numeric(),
  /** On our credit note: it is for something other than disputes and later changes. Null where nobody was asked. */
  inAddition: boolean(),
  /** The dispute whose outcome a credit note documents. */
  caseId: integer(),
  /** What a partner's invoice says was paid in advance. No payment file pays that part. */
  prepaid: numeric(),
  lines: document<'invoiceLines'>().notNull().default([]),
  taxes: document<'invoiceTaxes'>().notNull().default([]),
  reverseCharge: boolean().notNull().default(false),
  fileCurrency: text(),
  /** Payment units per file unit. */
  rate: numeric(),
  rateDate: date(),
  agreementReference: text(),
  paymentTermsDays: integer().notNull().default(30),
  note: text().notNull().default(''),
  /** As they stood at issue. */
  parties: document<'parties'>(),
  issueDate: date(),
  dueDate: date(),
  createdAt: instant().notNull(),
  submittedBy: integer(),
  submittedByName: text(),
  approvedBy: integer(),
  approvedByName: text(),
  returnedComment: text(),
  /** The partner reads that comment, and can correct its document. */
  returnedToPartner: boolean().notNull().default(false),
  /** The partner's document, written by us in its name. */
  selfBilled: boolean().notNull().default(false),
  /** Set on what was still open in an earlier system. Its total is that open part, and no month here backs it. */
  moveInId: integer(),
  pdfBlobId: integer(),
  xmlBlobId: integer(),
});
export type Invoice = typeof invoices.$inferSelect;

export const ALLOCATION_KINDS = ['payment', 'netting', 'fee', 'withheld', 'write-off'] as const;
export type AllocationKind = (typeof ALLOCATION_KINDS)[number];

/** Money set against an invoice, in its currency. A positive amount lowers what is outstanding, in either direction. */
export const invoiceAllocations = pgTable('invoice_allocations', {
  id: id(),
  invoiceId: integer().notNull(),
  paymentId: integer(),
  kind: oneOf(ALLOCATION_KINDS).notNull(),
  amount: numeric().notNull(),
  paidOn: date().notNull(),
});

export const invoiceBalances = pgView('invoice_balances', {
  invoiceId: integer('invoice_id').notNull(),
  owed: numeric().notNull(),
  credited: numeric().notNull(),
  paid: numeric().notNull(),
  outstanding: numeric().notNull(),
  /** What a partner still bills on it, and we do not accept. */
  unapproved: numeric().notNull(),
}).existing();
