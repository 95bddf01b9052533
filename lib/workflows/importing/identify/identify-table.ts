import { BILL_TABLE, sessionsOfTable } from '@/lib/clearing/formats/table/read-partner-table';
import { RADACCT, readSessionTable, X3_TABLE } from '@/lib/usage/accounting/read/read-session-table';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import { Question, type Mapping, type Reading, type TableKind } from '@/lib/core/io/reading';
import { withEmptyHeadings, type Grid, type Row } from '@/lib/core/io/table/grid';
import { findMappedTable, findTable, missingFields, recogniseColumns, signatureOf } from '@/lib/core/io/table/layout';
import type { Layout, Table } from '@/lib/core/io/table/layout';
import { previewOf, rowsUnder } from '@/lib/core/io/table/preview';
import { quote } from '@/lib/core/io/text';
import { readStatementTable } from '@/lib/settlement/payments/read/read-statement-table';
import { STATEMENT_TABLE } from '@/lib/settlement/payments/read/statement-layout';
import { isImfTable, readImfTable } from '@/lib/contracts/rates/read/read-imf-table';
import { findWideRates, RATE_TABLE, readRateTable, readWideRates } from '@/lib/contracts/rates/read/read-rate-table';
import { holdsPartnerSessions, type Content } from './content';
import { BARRED_TABLE, PARTNER_TABLE, readBarredTable, readPartnerTable } from './list-tables';

/** Those with the most telling headings first. */
export const LAYOUTS: Record<TableKind, Layout> = {
  radacct: RADACCT,
  X3: X3_TABLE,
  rates: RATE_TABLE,
  partners: PARTNER_TABLE,
  statement: STATEMENT_TABLE,
  barred: BARRED_TABLE,
  bill: BILL_TABLE,
};

/** A partner's sessions look like our own, so a table is taken for those only where someone says so. */
export const layoutsFor = (ofPartner: boolean): Layout[] =>
  ofPartner ? [BILL_TABLE, RADACCT] : Object.values(LAYOUTS).filter((layout) => layout !== BILL_TABLE);

export const partnerKindOf = ({ options }: Reading): 'bill-table' | 'own-records' =>
  options.check ? 'own-records' : 'bill-table';

/** Column mappings by the signature of their headings. */
export type Remembered = Map<string, Mapping>;

/** Takes the first grid that has a table we know. If none has, the person is asked what the columns are. */
export function identifyTable(grids: Grid[], reading: Reading, remembered: Remembered): Content {
  for (const grid of grids) {
    if (grid.head.some((row) => row.cells.length > LIMITS.columns)) {
      throw new Refusal(`The table has more than the limit of ${LIMITS.columns} columns.`);
    }
  }
  const ofPartner = holdsPartnerSessions(reading.options);
  const { mapping: stated } = reading.options;
  // "It is a bill" alone leaves open whether its rows are sessions or accounting.
  const given =
    stated?.kind === 'bill' && Object.keys(stated.columns).length + (stated.ignored?.length ?? 0) === 0
      ? undefined
      : stated;
  const ways: ((grid: Grid) => Content | undefined)[] = [
    (grid) => {
      const table = mappedTable(grid, given);
      return table && { ...contentOf(table, reading), table, mapped: 'now' };
    },
    (grid) => {
      const mapping = grid.head.map((row) => remembered.get(signatureOf(row.cells))).find(Boolean);
      const table = mappedTable(grid, mapping);
      if (table) reading.notes.add('Read with the column mapping that was saved for these headings');
      return table && { ...contentOf(table, reading), table, mapped: 'before' };
    },
    (grid) => (ofPartner ? recognisedAsPartners(grid, reading) : recognised(grid, reading)),
  ];
  for (const way of ways) {
    for (const grid of grids) {
      const content = way(grid);
      if (!content) continue;
      for (const { sheet } of grids.filter((other) => other !== grid && other.sheet !== undefined)) {
        reading.notes.add(`The sheet ${quote(sheet!)} was not read. Bring it as a file of its own if it is needed`);
      }
      return content;
    }
  }
  const bare = grids.map(withEmptyHeadings).find(Boolean);
  if (!bare) throw askForMapping(grids, stated, layoutsFor(ofPartner));
  const [header] = bare.head;
  const table = mappedTable(bare, reading.options.mapping);
  if (table?.header === header) return { ...contentOf(table, reading), table, mapped: 'now' };
  throw new Question('The table has no headings. Say what it holds, and in which columns.', {
    option: 'mapping',
    preview: previewOf({
      grid: bare,
      header,
      layout: LAYOUTS[stated?.kind ?? (ofPartner ? 'bill' : 'statement')],
      columns: {},
    }),
  });
}

const formatOf = (grid: Grid): string => (grid.delimiter ? 'CSV' : 'XLSX');

function mappedTable(grid: Grid, mapping: Mapping | undefined): Table | undefined {
  return mapping && findMappedTable(grid, LAYOUTS[mapping.kind], mapping);
}

function recognised(grid: Grid, reading: Reading): Content | undefined {
  if (isImfTable(grid)) return { kind: 'rates', format: 'IMF table', read: () => readImfTable(grid, reading) };
  const wide = findWideRates(grid);
  if (wide) return { kind: 'rates', format: `ECB ${formatOf(grid)}`, read: () => readWideRates(wide, reading) };
  for (const layout of layoutsFor(false)) {
    const table = findTable(grid, layout);
    if (!table || (layout === BARRED_TABLE && !saysBarred(table))) continue;
    if (layout !== RATE_TABLE || saysRates(table)) return { ...contentOf(table, reading), table };
  }
  return undefined;
}

/** A radacct table with a charge on each row claims those rows, and is no raw accounting. */
function recognisedAsPartners(grid: Grid, reading: Reading): Content | undefined {
  const sessions = findTable(grid, BILL_TABLE);
  const isPriced = (sessions?.columns.charge ?? sessions?.columns.tax) !== undefined;
  const table = (isPriced ? undefined : findTable(grid, RADACCT)) ?? sessions;
  return table && { ...contentOf(table, reading), table };
}

/** A mere list of user names could be any list, and must not bar them all. */
function saysBarred({ grid, header, columns }: Table): boolean {
  const above = grid.head.filter((row) => row.line <= header.line).flatMap((row) => row.cells);
  return Object.keys(columns).length > 1 || above.some((cell) => /barred/i.test(cell));
}

/** A bank statement can have a date, a currency and an exchange rate too. */
function saysRates({ header, columns }: Table): boolean {
  const { description, reference, balance, counterparty, credit } = recogniseColumns(STATEMENT_TABLE, header.cells);
  const isStatement = [description, reference, balance, counterparty, credit].some((column) => column !== undefined);
  return !isStatement || (columns.base !== undefined && columns.quote !== undefined);
}

function contentOf(table: Table, reading: Reading): Content {
  const format = formatOf(table.grid);
  switch (table.layout.kind) {
    case 'radacct':
      return { kind: 'accounting', format: `radacct ${format}`, read: () => readSessionTable(table, reading) };
    case 'X3':
      return { kind: 'X3', format, read: () => readSessionTable(table, reading) };
    case 'bill':
      return { kind: partnerKindOf(reading), format, sessions: sessionsOfTable(table, reading) };
    case 'rates':
      return { kind: 'rates', format, read: () => readRateTable(table, reading) };
    case 'partners':
      return { kind: 'partners', format, read: () => readPartnerTable(table, reading) };
    case 'barred':
      return { kind: 'barred', format, read: () => readBarredTable(table, reading) };
    case 'statement':
      return { kind: 'statement', format, read: () => readStatementTable(table, reading) };
  }
}

function askForMapping(grids: Grid[], given: Mapping | undefined, layouts: Layout[]): Refusal {
  const width = (row: Row): number => row.cells.filter(Boolean).length;
  const grid = grids.find(({ head }) => head.length > 1);
  const widest = Math.max(0, ...(grid?.head.map(width) ?? []));
  const header = grid?.head.find((row) => width(row) >= Math.min(widest, Math.max(2, widest * 0.7)));
  const rows = header ? rowsUnder(grid!, header) : [];
  const isProse =
    widest === 1 ? rows.some((row) => /\s/.test(row.cells.join(''))) : !rows.some((row) => width(row) > 1);
  if (!header || rows.length === 0 || isProse) {
    return new Refusal(
      'The kind of this file cannot be told from its content. It is not accounting, a clearing file, rates, a set-up ' +
        'file, an invoice, a bank statement or a table with headings.',
    );
  }
  const [best] = (given ? [LAYOUTS[given.kind]] : layouts)
    .map((layout) => ({ layout, columns: recogniseColumns(layout, header.cells) }))
    .sort((a, b) => Object.keys(b.columns).length - Object.keys(a.columns).length);
  const absent = Object.values(given?.columns ?? {}).find((heading) => !header.cells.includes(heading));
  const columns = { ...best.columns, ...given?.columns };
  const lacks = given || Object.keys(columns).length > 1 ? missingFields(best.layout, columns) : [];
  const hint = lacks.length > 0 ? ` As "${best.layout.label}" it lacks: ${lacks.join(', ')}.` : '';
  const cause = absent ? `do not include ${quote(absent)}` : 'are not ones that we know';
  return new Question(
    `The headings on line ${header.line} ${cause}.${hint} Say what the table holds, and in which columns.`,
    { option: 'mapping', preview: previewOf({ grid: grid!, header, ...best }) },
  );
}
