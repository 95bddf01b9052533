import type { NettingStatement } from '@/db/schema/settlement';
import { exportTable } from '@/lib/files/export-table';
import { createPdf, type PdfColumn, type PdfRow } from '@/lib/files/pdf';
import { currencyPlaces } from '@/lib/money/currency';
import { add, compare, isZero, round, subtract, type Decimal } from '@/lib/money/decimal';
import { dayOf } from '@/lib/time/calendar';
import { addressLines, bankFacts } from './parties';
import { DIRECTIONS, type Side } from './position';
import { sideTotals } from './sides';
import { statementOutcome, statementReference } from './statements';
import { counted, dateName, grouped, money, monthName } from './wording';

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

export function statementPdf(statement: NettingStatement & { closedAt: Date }): Promise<Buffer> {
  const { position, parties, currency, paymentCurrency, amount } = statement;
  const reference = statementReference(statement);
  const shown = (value: Decimal): string => grouped(round(value, position.decimalPlaces));
  const cells = ({ description, charge, tax }: Item): string[] => [
    description,
    shown(charge),
    shown(tax),
    shown(add(charge, tax)),
  ];
  const pdf = createPdf({ title: `Netting statement ${reference}`, createdAt: statement.closedAt });
  pdf.title('Netting statement', `${monthName(statement.period)} · closed on ${dateName(dayOf(statement.closedAt))}`);
  pdf.columns([
    { heading: 'Drawn up by', lines: addressLines(parties.self) },
    { heading: 'For', lines: addressLines(parties.partner) },
  ]);
  pdf.heading(statementOutcome(statement));
  const facts: [string, string][] = [];
  if (statement.carriedTo) facts.push(['Threshold', money(statement.threshold, currency)]);
  else if (!isZero(amount)) {
    const payee = compare(amount, '0') > 0 ? parties.self : parties.partner;
    facts.push(['Due', dateName(statement.dueDate)], ['Reference', reference], ...bankFacts(payee));
  }
  if (statement.rate && statement.rateDate && currency !== paymentCurrency) {
    facts.push([
      'Exchange rate',
      `1 ${currency} = ${money(statement.rate, paymentCurrency)}, of ${dateName(statement.rateDate)}`,
    ]);
  }
  pdf.facts(facts);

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

  const paid = (value: Decimal): string => grouped(round(value, currencyPlaces(paymentCurrency)));
  const netAmount = subtract(statement.receivableAmount, statement.payableAmount);
  const broughtForward = ['Brought forward', shown(statement.broughtForward), paid(subtract(amount, netAmount))];
  const rows: PdfRow[] = [
    [`Due to ${parties.self.name}`, shown(position.receivable), paid(statement.receivableAmount)],
    [`Less due to ${parties.partner.name}`, shown(position.payable), paid(statement.payableAmount)],
    ...(isZero(statement.broughtForward) ? [] : [broughtForward]),
    { cells: ['Balance', shown(statement.balance), paid(amount)], bold: true },
  ];
  pdf.heading('Settlement');
  pdf.table(
    [
      { header: 'Item', width: 5 },
      { header: `Cleared in ${currency}`, width: 3, align: 'right' },
      { header: `To pay in ${paymentCurrency}`, width: 3, align: 'right' },
    ],
    rows,
  );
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
    { kind: 'brought forward', dueTo: self, currency, total: statement.broughtForward },
    { kind: 'balance', dueTo: self, currency, total: statement.balance },
    {
      kind: statement.carriedTo ? 'carried forward' : 'payment',
      description: statementOutcome(statement),
      dueTo: self,
      currency: statement.paymentCurrency,
      total: statement.amount,
    },
  );
  return exportTable<CsvRow>(
    {
      name: statementReference(statement),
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
