import type { NettingStatement } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { exportTable } from '@/lib/core/io/export/export-table';
import { createPdf, type PdfColumn, type PdfRow } from '@/lib/core/io/pdf/pdf';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, compare, isZero, negate, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { addressLines, bankFacts } from '@/lib/settlement/books/parties';
import type { Side } from '@/lib/settlement/books/position';
import { sideTotals } from '@/lib/settlement/books/sides';
import type { StatementPayment } from './statement-payments';
import { duePayments, paymentOutcome, statementFileName, statementReference, type DatedStatement } from './statements';
import { money } from '@/lib/settlement/books/wording';
import { counted, grouped } from '@/lib/core/text/wording';

// Both forms are drawn from the frozen statement alone, so they read the same whenever they are fetched.

interface Item {
  description: string;
  charge: Decimal;
  tax: Decimal;
}

function itemsOf(side: Side): Item[] {
  return [
    { description: `${counted(side.sessions, 'accepted session')}`, charge: side.charges, tax: side.taxes },
    ...side.terms,
    ...side.adjustments.map(({ reason, charge, tax }) => ({ description: reason, charge, tax })),
  ];
}

function paymentFacts(statement: NettingStatement, { amount, setOff }: StatementPayment): [string, string][] {
  if (statement.carriedTo) return [['Threshold', money(statement.threshold, statement.currency)]];
  if (isZero(amount)) return [];
  const toUs = compare(amount, '0') > 0;
  const facts: [string, string][] = [
    ['Due', dateName(toUs ? statement.dueDate : statement.payableDueDate)],
    ['Reference', statementReference(statement)],
    ...bankFacts(toUs ? statement.parties.self : statement.parties.partner),
  ];
  if (setOff !== undefined) facts.push(['Covers', 'All the statements with this reference. Pay it once.']);
  return facts;
}

function rateNotes(statement: NettingStatement): string[] {
  const { currency: base, parties } = statement;
  const note = (quote: string, rate: Decimal | null, day: Day | null): string | undefined =>
    rate && day && quote !== base ? `1 ${base} = ${money(rate, quote)}, the rate of ${dateName(day)}.` : undefined;
  const ours = note(statement.paymentCurrency, statement.rate, statement.rateDate);
  const theirs = note(statement.payableCurrency, statement.payableRate, statement.payableRateDate);
  if (ours === theirs) return ours ? [ours] : [];
  return [
    ours && `Due to ${parties.self.name}: ${ours}`,
    theirs && `Due to ${parties.partner.name}: ${theirs}`,
  ].flatMap((line) => line ?? []);
}

function settlementRows(statement: NettingStatement, shown: (value: Decimal) => string): PdfRow[] {
  const { position, parties, paymentCurrency, payableCurrency, receivableAmount, payableAmount, amount } = statement;
  const paid = (value: Decimal, currency: string = paymentCurrency): string =>
    money(round(value, currencyPlaces(currency)), currency);
  const isNetted = paymentCurrency === payableCurrency;
  const rows: PdfRow[] = [
    [`Due to ${parties.self.name}`, shown(position.receivable), paid(receivableAmount)],
    [
      `${isNetted ? 'Less due' : 'Due'} to ${parties.partner.name}`,
      shown(position.payable),
      paid(payableAmount, payableCurrency),
    ],
  ];
  const { documented, documentedReceivable, documentedPayable } = statement;
  const earlier = subtract(documentedReceivable, isNetted ? documentedPayable : '0');
  if (!isZero(documented) || !isZero(earlier))
    rows.push(['Settled on earlier invoices', shown(negate(documented)), paid(negate(earlier))]);
  if (!isNetted && !isZero(documentedPayable))
    rows.push([
      `Approved on earlier invoices of ${parties.partner.name}`,
      '',
      paid(negate(documentedPayable), payableCurrency),
    ]);
  if (!isZero(statement.broughtForward)) {
    const brought = subtract(add(amount, earlier), subtract(receivableAmount, isNetted ? payableAmount : '0'));
    rows.push(['Brought forward', shown(statement.broughtForward), paid(brought)]);
  }
  if (isNetted) rows.push({ cells: ['Balance', shown(statement.balance), paid(amount)], bold: true });
  for (const { currency, amount: net, setOff } of statement.payments) {
    if (setOff === undefined) continue;
    rows.push(['Balance cleared in other currencies', '', paid(setOff, currency)]);
    rows.push({ cells: ['Net for the month', '', paid(net, currency)], bold: true });
  }
  return rows;
}

export function statementPdf(statement: DatedStatement): Promise<Buffer> {
  const { position, parties, currency } = statement;
  const reference = statementReference(statement);
  const shown = (value: Decimal): string => grouped(round(value, position.decimalPlaces));
  const cells = ({ description, charge, tax }: Item): string[] => [
    description,
    shown(charge),
    shown(tax),
    shown(add(charge, tax)),
  ];
  const pdf = createPdf({ title: `Netting statement ${reference}`, createdAt: statement.closedAt });
  const { closedAt, supersededAt } = statement;
  const reopened = supersededAt ? `, reopened on ${dateName(dayOf(supersededAt))}` : '';
  pdf.title(
    supersededAt ? 'Superseded netting statement' : 'Netting statement',
    `${monthName(statement.period)} · closed on ${dateName(dayOf(closedAt))}${reopened}`,
  );
  pdf.columns([
    { heading: 'Drawn up by', lines: addressLines(parties.self) },
    { heading: 'For', lines: addressLines(parties.partner) },
  ]);
  for (const payment of duePayments(statement)) {
    pdf.heading(paymentOutcome(statement, payment));
    pdf.facts(paymentFacts(statement, payment));
  }

  for (const direction of DIRECTIONS) {
    const side = position[direction];
    const amounts = ['Charges', 'Tax', `Total ${currency}`].map((header): PdfColumn => ({
      header,
      width: 2,
      align: 'right',
    }));
    pdf.heading(`Due to ${(direction === 'inbound' ? parties.self : parties.partner).name}`);
    pdf.table(
      [{ header: 'Item', width: 5 }, ...amounts],
      [...itemsOf(side).map(cells), { cells: cells({ description: 'Total', ...sideTotals(side) }), bold: true }],
    );
    if (side.disputedSessions > 0) {
      const note = `Left out: ${counted(side.disputedSessions, 'session')} in dispute, billed at ${shown(side.disputed)} ${currency}.`;
      pdf.paragraph(note, { muted: true, size: 8.5 });
    }
  }

  pdf.heading('Settlement');
  pdf.table(
    [
      { header: 'Item', width: 5 },
      { header: `Cleared in ${currency}`, width: 3, align: 'right' },
      { header: 'To pay', width: 3, align: 'right' },
    ],
    settlementRows(statement, shown),
  );
  for (const note of rateNotes(statement)) pdf.paragraph(note, { muted: true, size: 8.5 });
  return pdf.finish();
}

interface CsvRow extends Partial<Item> {
  kind: string;
  dueTo: string;
  currency: string;
  total: Decimal;
}

export function statementCsv(statement: NettingStatement): ReturnType<typeof exportTable> {
  const { position, parties, currency } = statement;
  const exact = (value: Decimal | undefined): string =>
    value === undefined ? '' : round(value, position.decimalPlaces);
  const self = parties.self.wriCode;
  const rows = DIRECTIONS.flatMap((direction): CsvRow[] => {
    const common = { dueTo: direction === 'inbound' ? self : statement.partner, currency };
    const side = position[direction];
    return [
      ...itemsOf(side).map((item) => ({ ...item, ...common, kind: 'item', total: exact(add(item.charge, item.tax)) })),
      { ...common, kind: 'total', total: exact(sideTotals(side).total) },
      { ...common, kind: 'in dispute', total: exact(side.disputed) },
    ];
  });
  rows.push(
    { kind: 'net', dueTo: self, currency, total: position.net },
    ...(isZero(statement.documented)
      ? []
      : [{ kind: 'on earlier invoices', dueTo: self, currency, total: exact(negate(statement.documented)) }]),
    { kind: 'brought forward', dueTo: self, currency, total: statement.broughtForward },
    { kind: 'balance', dueTo: self, currency, total: statement.balance },
  );
  for (const payment of statement.payments) {
    const common = { dueTo: self, currency: payment.currency };
    if (payment.setOff !== undefined) rows.push({ ...common, kind: 'other statements', total: payment.setOff });
    const kind = statement.carriedTo ? 'carried forward' : 'payment';
    rows.push({ ...common, kind, description: paymentOutcome(statement, payment), total: payment.amount });
  }
  return exportTable<CsvRow>(
    {
      name: statementFileName(statement),
      rows,
      columns: [
        { header: 'Period', value: () => statement.period },
        { header: 'Line', value: (row) => row.kind },
        { header: 'Due to', value: (row) => row.dueTo },
        { header: 'Description', value: (row) => row.description ?? '' },
        { header: 'Currency', value: (row) => row.currency },
        { header: 'Charges', value: (row) => exact(row.charge), numeric: true },
        { header: 'Tax', value: (row) => exact(row.tax), numeric: true },
        { header: 'Total', value: (row) => row.total, numeric: true },
      ],
    },
    'csv',
  );
}
