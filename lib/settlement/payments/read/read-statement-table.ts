import { Question, type Reading } from '@/lib/core/io/reading';
import { defineLayout, type Table } from '@/lib/core/io/table/layout';
import { readWholeTable, type Values } from '@/lib/core/io/table/read-table';
import { isZero, type Decimal } from '@/lib/core/money/decimal';
import { groupByAccount, joinTexts, signed, type Section } from './group-entries';
import type { Statement } from './statement';

export const STATEMENT_TABLE = defineLayout({
  kind: 'statement',
  label: 'Bank statement',
  fields: {
    date: {
      label: 'Booking date',
      type: 'day',
      headings:
        'bookingdate postingdate posteddate buchungstag buchungsdatum boekdatum date transactiondate datum valuedate',
      required: true,
    },
    amount: {
      label: 'Amount',
      type: 'decimal',
      headings: 'amount transactionamount betrag umsatz bedrag montant importe',
    },
    credit: {
      label: 'Money in',
      type: 'decimal',
      headings: 'credit credits creditamount moneyin paidin deposits haben',
    },
    debit: {
      label: 'Money out',
      type: 'decimal',
      headings: 'debit debits debitamount moneyout paidout withdrawals soll',
    },
    side: {
      label: 'Debit or credit mark',
      type: 'id',
      headings: 'debitcredit creditdebit creditdebitindicator cdtdbtind dc cd drcr crdr afbij sollhaben sh direction',
    },
    type: { label: 'Type', type: 'text', headings: 'type transactiontype' },
    currency: { label: 'Currency', type: 'id', headings: 'currency ccy wahrung waehrung munt devise moneda' },
    reference: {
      label: 'Reference',
      type: 'text',
      headings: 'reference paymentreference remittanceinformation remittance verwendungszweck mededelingen',
    },
    description: {
      label: 'Description',
      type: 'text',
      headings: 'description details narrative memo omschrijving libelle text',
    },
    counterparty: {
      label: 'Counterparty',
      type: 'text',
      headings: 'counterparty counterpartyname name payer payee beguenstigterzahlungspflichtiger naamomschrijving',
    },
    bankReference: { label: "Bank's reference", type: 'id', headings: 'bankreference transactionid' },
    account: { label: 'Our account', type: 'id', headings: 'account accountnumber auftragskonto rekening' },
    status: { label: 'Status', type: 'text', headings: 'status' },
  },
  oneOf: ['amount', 'credit'],
});

type Key = keyof typeof STATEMENT_TABLE.fields;

const DEBIT = /^(d|dr|db|dbit|debit|af|s|soll|out|-)$/i;
const CREDIT = /^(c|cr|crdt|credit|bij|h|haben|in|\+)$/i;
const NOT_BOOKED = /^(pending|pdng|vorgemerkt|declined|failed|rejected|cancell?ed)$/i;
const BALANCE_LINE = /^((opening|closing) balance|balance (brought|carried) forward|anfangssaldo|endsaldo)$/i;

export async function readStatementTable(table: Table<Key>, reading: Reading): Promise<Statement[]> {
  const heading = table.header.cells[table.columns.amount ?? table.columns.credit!];
  const named = /\b[A-Z]{3}\b/.exec(heading)?.[0] ?? '';
  const fallback = Intl.supportedValuesOf('currency').includes(named) ? named : reading.options.currency;
  const sections = await readWholeTable(table, reading, (row): Section | undefined => {
    const skip = (note: string): undefined => void reading.notes.add(note, row.line);
    const reference = joinTexts([row.text('reference'), row.text('description')]);
    if (NOT_BOOKED.test(row.text('status') ?? '')) return skip('Left out entries that are not booked');
    if (BALANCE_LINE.test(reference)) return skip('Left out lines that give a balance');
    const date = row.day('date') ?? row.missing('date');
    const amount = readAmount(row, table);
    const currency = row.text('currency')?.toUpperCase() ?? fallback;
    if (!currency) {
      throw new Question(`Line ${row.line}: the statement names no currency. Give the account's.`, {
        option: 'currency',
      });
    }
    if (!/^[A-Z]{3}$/.test(currency)) row.refuse('currency', 'is not a currency code such as EUR');
    const details = { counterparty: row.text('counterparty'), bankReference: row.text('bankReference') };
    const entries = [{ date, amount, currency, reference, ...details }];
    return { line: row.line, account: row.text('account') ?? '', entries };
  });
  return groupByAccount('CSV', sections);
}

function readAmount(row: Values<Key>, table: Table<Key>): Decimal {
  const unsigned = (amount: Decimal): Decimal => amount.replace('-', '');
  const amount = row.decimal('amount');
  if (amount !== undefined) {
    const side = row.text('side');
    if (side && !DEBIT.test(side) && !CREDIT.test(side)) row.refuse('side', 'is neither a debit (D) nor a credit (C)');
    if (side && CREDIT.test(side) && amount.startsWith('-'))
      row.refuse('amount', 'is negative, but marked as a credit');
    const isDebit = side ? DEBIT.test(side) : /^(d|dr|dbit|debit)$/i.test(row.text('type') ?? '');
    return isDebit ? signed(unsigned(amount), true) : amount;
  }
  const [credit, debit] = [row.decimal('credit'), row.decimal('debit')];
  if (!debit || isZero(debit))
    return credit ?? debit ?? row.missing(table.columns.amount === undefined ? 'credit' : 'amount');
  if (credit && !isZero(credit)) row.refuse('debit', 'stands beside a credit in the same row. Give each its own row');
  return signed(unsigned(debit), true);
}
