import { desc } from 'drizzle-orm';
import { expect } from 'vitest';
import { bankEntries } from '@/db/schema/payments';
import type { Invoice } from '@/db/schema/settlement';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeInvoice } from '@/lib/clearing/disputes/open-case';
import { checkBooks } from '@/lib/operations/verify/verify-books';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { enterPartnerInvoice, type PartnerInvoiceInput } from '@/lib/settlement/invoices/enter-partner-invoice';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';
import { followMarkedPartners } from '@/lib/settlement/ledger/follow-late-changes';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { makePaymentFile } from '@/lib/settlement/orders/make-payment-file';
import { proposePayments } from '@/lib/settlement/orders/propose-payments';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import type { StatementEntry } from '@/lib/settlement/payments/read/statement';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { createBooks, type Bill, type TestPartner } from './books';

/** The checks that do not need the sessions behind a file. */
const OF_MONEY = /^(What each partner|Each amount|Each payment|Each netting|Each month's|Each invoice's)/;

/** Books with finance's steps at hand, for months that are really closed. */
export async function openDesk(partners: TestPartner[] = [{ code: 'DEUONE' }]) {
  const books = await createBooks(partners);
  const finance = books.as('finance');
  const partner = partners[0].code;
  let serial = 0;

  const detail = (id: number) => getInvoice(finance, id);
  const approve = async (invoiceId: number) =>
    approveInvoice(finance, { invoiceId, fingerprint: (await detail(invoiceId)).fingerprint });
  const issue = async (invoiceId: number) => approve((await submitInvoice(books.as('manager'), { invoiceId })).id);
  const enter = async (subtotal: string, more: Partial<PartnerInvoiceInput> = {}) => {
    const stated = {
      partner,
      period: '2026-10',
      number: `THEIRS-${++serial}`,
      issueDate: '2027-01-04',
      subtotal,
      ...more,
    };
    return (await enterPartnerInvoice(books.as('manager'), stated)).invoice;
  };
  const draftCredit = (invoiceId: number, total: string, inAddition = false) =>
    draftCreditNote(books.as('manager'), { invoiceId, total, inAddition, reason: 'As agreed' });
  const dispute = ({ id, direction }: Invoice, amount: string, more: object = {}) =>
    disputeInvoice(books.as('admin'), invoiceLedger, {
      invoiceId: id,
      direction,
      amount,
      title: 'Too much',
      reason: 'See ours',
      ...more,
    });
  const resolve = ({ id, version }: { id: number; version: number }, outcome = 'withdrawn') =>
    makeMove(books.as('admin'), invoiceLedger, { caseId: id, version, kind: 'record', outcome, note: 'By letter' });

  return {
    ...{ ...books, finance, detail, approve, issue, enter, draftCredit, dispute, resolve },
    /** Closes the month and issues our invoices. */
    async close(period: string = '2026-10') {
      const issued = [];
      for (const { id } of (await closeMonth(finance, { period })).invoices) issued.push(await issue(id));
      return issued;
    },
    receive: async (subtotal: string, more: Partial<PartnerInvoiceInput> = {}) =>
      approve((await enter(subtotal, more)).id),
    credit: async (invoiceId: number, total: string, inAddition = false) =>
      issue((await draftCredit(invoiceId, total, inAddition)).id),
    /** The biller gives the amount up. */
    concede: async (invoice: Invoice, amount: string) => resolve(await dispute(invoice, amount)),
    /** A file's sums change, and the job that follows has run. */
    async change(fileId: number, bill: Bill) {
      await books.rebill(fileId, bill);
      await followMarkedPartners(books.as('admin'));
    },
    /** Returns the entry's ID. */
    async bank(amount: string, reference: string = '', more: Partial<StatementEntry> = {}) {
      const entries = [
        { date: '2027-01-05', amount, reference, currency: 'EUR', bankReference: `B${++serial}`, ...more },
      ];
      await importStatement(finance, { kind: 'camt.053', account: 'OURS', entries, warnings: [] }, 'statement.xml');
      const all = await finance.db.select().from(bankEntries).orderBy(desc(bankEntries.id));
      return all.find(({ batchId }) => batchId === null)!.id;
    },
    toPay: async () => (await proposePayments(finance)).map(({ amount }) => amount),
    order: async () =>
      makePaymentFile(finance, {
        keys: (await proposePayments(finance)).map(({ key }) => key),
        executeOn: '2027-01-05',
      }),
    standing: async (id: number) => detail(id).then(({ invoice }) => [invoice.state, invoice.balance?.outstanding]),
    problems: async () =>
      (await checkBooks(finance.db)).checks.flatMap(({ title, problems }) => (OF_MONEY.test(title) ? problems : [])),
    /** The first partner's, once the books have been found sound. */
    async account() {
      expect(await this.problems()).toEqual([]);
      return (await partnerAccounts(finance, partner))[0];
    },
  };
}
