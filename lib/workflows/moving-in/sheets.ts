import { z } from 'zod';
import type { FileRole } from '@/db/schema/words';
import { OUR_FORMAT } from '@/lib/clearing/formats';
import { UNITS, type Direction, type Unit } from '@/lib/contracts/agreements/terms/contract';
import { address, country, currency as currencyCode, realm, text, wriCode } from '@/lib/contracts/partners/fields';
import { bankSchema, plmn, tadigCode, wbaId } from '@/lib/contracts/partners/operator';
import { isIsoCurrency } from '@/lib/core/money/currency';
import {
  choiceCell,
  dayCell,
  figureCell,
  listCell,
  monthCell,
  operatorIdCell,
  percentCell,
  unsignedCell,
  wholeCell,
} from './cells';

// The workbook of an operator that moves in. Its reader, its template and the template's instructions all come from here.

export interface Column<Value = unknown> {
  heading: string;
  hint: string;
  reads: z.ZodType<Value>;
  isRequired: boolean;
}

export interface Sheet {
  name: string;
  purpose: string;
  /** No two rows may agree in all of these. */
  unique: string[];
  columns: Record<string, Column>;
}

const needed = <Value>(heading: string, reads: z.ZodType<Value>, hint: string = ''): Column<Value> => ({
  heading,
  hint,
  reads,
  isRequired: true,
});

const free = <Value>(heading: string, reads: z.ZodType<Value>, hint: string = ''): Column<Value | undefined> => ({
  heading,
  hint,
  reads,
  isRequired: false,
});

const ANSWERS: FileRole[] = ['bill', 'summary'];

/** Of live files: bills and summaries, and the answers to each. */
/** TAP and RAP. In a file's name the two operators' codes follow them. */
export const CALL_SERIES = ['CD', 'RC'];
export const SERIES = ANSWERS.flatMap((role) => [
  OUR_FORMAT.seriesOf({ role, isTest: false }),
  OUR_FORMAT.seriesOf({ role: role === 'bill' ? 'bill-reject' : 'summary-reject', isTest: false, answers: role }),
  OUR_FORMAT.seriesOf({ role: 'acknowledgement', isTest: false, answers: role }),
]).concat(CALL_SERIES);

const UNIT_WORDS = {
  ...Object.fromEntries(UNITS.map((unit) => [unit, []])),
  ...{ M3: ['MB'], K3: ['kB'], B3: ['byte'], H0: ['hour'], M0: ['minute', 'min'], S0: ['second'], session: [] },
} as unknown as Record<Unit | 'session', string[]>;

const currency = currencyCode.refine(isIsoCurrency, 'Give an ISO 4217 currency, such as EUR, USD or XDR');
const partner = needed('Partner', wriCode, 'Its WRI code.');
const direction = needed(
  'Direction',
  choiceCell<Direction>({ inbound: ['We bill'], outbound: ['They bill'] }),
  '“We bill” for their subscribers on our network, “They bill” for ours on theirs.',
);
const nextNumber = (series: string): z.ZodString =>
  z
    .string()
    .toUpperCase()
    .regex(new RegExp(`^(${series}-\\d{4}-)?0*[1-9]\\d{0,7}$`), `Give a number, such as 412 or ${series}-2027-00412`);
const LARGEST = 1_000_000_000_000;

export const SHEETS = {
  start: {
    name: 'Start',
    purpose: 'One row: when this portal takes over.',
    unique: [],
    columns: {
      firstMonth: needed('First month', monthCell, 'The first whose traffic is billed here, such as 2027-01.'),
      nextInvoice: free(
        'Next invoice number',
        nextNumber('INV'),
        'Such as INV-2027-00412. A bare 412 is for the year in which the first month is invoiced.',
      ),
      nextCredit: free('Next credit note number', nextNumber('CN'), 'Such as CN-2027-00009.'),
    },
  },
  partners: {
    name: 'Partners',
    purpose: 'One row for each partner. One that is on record stays as it is.',
    unique: ['wriCode'],
    columns: {
      wriCode: needed('WRI code', wriCode, 'Six letters or digits.'),
      name: needed('Name', text()),
      country: free('Country', country, 'Two letters, such as DE.'),
      group: free('Group', text(60), 'For deals, price rounds and reports.'),
      nspId: free('NSP ID', operatorIdCell, 'For WiMAX: six hex digits, or MCC-MNC such as 262-01.'),
      realms: free('Realms', listCell(realm), 'Part several with commas.'),
      tadigCodes: free('TADIG codes', listCell(tadigCode), 'For TAP, such as DEUD1.'),
      wbaIds: free('WBA IDs', listCell(wbaId), 'For OpenRoaming, such as ACME:FI.'),
      plmns: free('PLMNs', listCell(plmn), 'Of its SIM cards and its mobile network, such as 262-01.'),
      napIds: free('NAP IDs', listCell(operatorIdCell)),
      nasNames: free('NAS names', listCell(text(253))),
      nasAddresses: free('NAS addresses', listCell(address)),
      street: free('Street', text()),
      city: free('City', text()),
      postalCode: free('Postal code', text(20)),
      taxId: free('Tax ID', text(40)),
      iban: free('IBAN', bankSchema.shape.iban),
      account: free('Account number', bankSchema.shape.account, 'Where the country has no IBAN.'),
      bic: free('BIC', bankSchema.shape.bic),
      clearingCode: free('Clearing code', bankSchema.shape.clearingCode),
      email: free('Billing e-mail', z.email('Give an e-mail address'), 'Invoices and reminders go there.'),
    },
  },
  agreements: {
    name: 'Agreements',
    purpose: 'One row for each partner. It is signed, and in service from the first month on.',
    unique: ['partner'],
    columns: {
      partner,
      reference: needed('Reference', text(60)),
      effectiveFrom: free('In effect from', dayCell, 'By default, the first day of the first month.'),
      expiresOn: free('Expires after', dayCell),
      noticeDays: free('Notice days', wholeCell(0, 730)),
      fileCurrency: needed('File currency', currency, 'Of the daily bills.'),
      decimalPlaces: free('Decimal places', wholeCell(0, 6), 'Of each session’s charge. By default, 2.'),
      paymentCurrency: free('Payment currency', currency, 'By default, the file currency.'),
      paymentTermsDays: free('Payment days', wholeCell(0, 365), 'By default, 30.'),
      pegDay: free('Peg day', wholeCell(1, 31), 'Of the month before. By default, 23.'),
      kilobyte: free(
        'Kilobyte',
        wholeCell(1000, 1024).pipe(z.literal([1000, 1024], 'Give 1000 or 1024')),
        '1000 or 1024 bytes. By default, 1024.',
      ),
      disputeWindowDays: free('Dispute days', wholeCell(1, 730), 'By default, 60.'),
      volumePercent: free('Volume tolerance %', percentCell, 'Write 1 for 1%. By default, none.'),
      ourTax: free('Our tax %', percentCell, 'Write 19 for 19%.'),
      theirTax: free('Their tax %', percentCell),
      ourFee: free('Our monthly fee', unsignedCell, 'In the currency of the tariffs, as are the next three.'),
      theirFee: free('Their monthly fee', unsignedCell),
      ourCommitment: free('Monthly commitment to us', unsignedCell),
      theirCommitment: free('Monthly commitment to them', unsignedCell),
      format: free(
        'Files',
        choiceCell({ wri: ['XML'], table: ['Spreadsheets', 'XLSX', 'CSV'], tap: ['TAP'] }),
        'XML, Spreadsheets or TAP. By default, XML.',
      ),
    },
  },
  tariffs: {
    name: 'Tariffs',
    purpose: 'One row for each price. A direction without one is not open.',
    unique: ['partner', 'direction', 'unit'],
    columns: {
      partner,
      direction,
      unit: needed(
        'Unit',
        choiceCell(UNIT_WORDS),
        'MB, kB, byte, hour, minute, second or session; or a code, such as M1 for megabytes down.',
      ),
      price: needed('Price', unsignedCell),
      currency: free('Currency', currency, 'By default, the file currency.'),
      per: free('Per', wholeCell(1, LARGEST), 'The price is for so many units. By default, 1.'),
      increment: free('Step', wholeCell(1, LARGEST), 'Usage is rounded up to so many units.'),
      minimum: free('Minimum', wholeCell(0, LARGEST), 'A session is charged at least so many units.'),
    },
  },
  sequences: {
    name: 'Sequences',
    purpose: 'The last number of each series of files, so that the next one follows it.',
    unique: ['partner', 'flow', 'prefix'],
    columns: {
      partner,
      flow: needed('Sent or received', choiceCell({ sent: ['Sent'], received: ['Received'] })),
      prefix: needed(
        'Series',
        choiceCell<string>(Object.fromEntries(SERIES.map((series) => [series, []]))),
        `How the files’ names begin: ${SERIES.join(', ')}.`,
      ),
      last: needed('Last number', wholeCell(0, OUR_FORMAT.lastNumber)),
    },
  },
  invoices: {
    name: 'Open invoices',
    purpose: 'Invoices of either side that are not fully paid.',
    unique: ['partner', 'direction', 'number'],
    columns: {
      partner,
      direction,
      number: needed('Number', text(100)),
      period: needed('Month', monthCell, 'Of the traffic that it bills.'),
      issueDate: needed('Issued', dayCell),
      dueDate: needed('Due', dayCell),
      currency: needed('Currency', currency),
      open: needed('Open amount', figureCell, 'What is still to be paid, with tax. Below zero for a credit note.'),
      tax: free('Of which tax', figureCell),
    },
  },
  balances: {
    name: 'Opening balances',
    purpose: 'Each partner’s whole account. What its open invoices do not explain becomes one item.',
    unique: ['partner', 'currency'],
    columns: {
      partner,
      currency: needed('Currency', currency),
      balance: needed('Balance', figureCell, 'With its open invoices. Above zero, the partner owes us.'),
      dueDate: free('Due', dayCell, 'Of that item. By default, the first day of the first month.'),
    },
  },
  months: {
    name: 'Monthly totals',
    purpose: 'Earlier months, for the reports and for deals that are running. Nothing here is owed.',
    unique: ['period', 'partner', 'direction', 'currency'],
    columns: {
      period: needed('Month', monthCell),
      partner,
      direction,
      currency: needed('Currency', currency, 'For a deal, its file currency.'),
      amount: needed('Amount', figureCell, 'All that was billed, after discounts and without tax.'),
      fees: free('Of which fees', figureCell, 'The part that is not for traffic. A deal leaves it out.'),
      megabytes: free('Megabytes', unsignedCell, 'As the agreement counts them. Give this or Bytes.'),
      bytes: free('Bytes', wholeCell(0, 10 ** 15)),
      sessions: free('Sessions', wholeCell(0, LARGEST)),
    },
  },
} satisfies Record<string, Sheet>;

export type SheetKey = keyof typeof SHEETS;
export const SHEET_KEYS = Object.keys(SHEETS) as SheetKey[];
export const INSTRUCTIONS_SHEET = 'Read me';

type ColumnsOf<Key extends SheetKey> = (typeof SHEETS)[Key]['columns'];
export type ColumnKey<Key extends SheetKey> = keyof ColumnsOf<Key> & string;

export type SheetRow<Key extends SheetKey> = { line: number } & {
  [Each in keyof ColumnsOf<Key>]: ColumnsOf<Key>[Each] extends Column<infer Value> ? Value : never;
};
