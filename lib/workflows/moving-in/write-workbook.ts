import type { WriteSheet } from 'hucre';
import { INSTRUCTIONS_SHEET, SHEET_KEYS, SHEETS, type ColumnKey, type Sheet, type SheetKey } from './sheets';

export type WorkbookCells = { [Key in SheetKey]?: Partial<Record<ColumnKey<Key>, string | number>>[] };

const BOLD = { font: { name: 'Calibri', size: 11, bold: true } };

/** These are kept as text, or a spreadsheet would make a number of an ID and a fraction of a percentage. */
const AS_TYPED = /ID|%|[Nn]umber$|code$|IBAN|Reference/;

function instructions(): WriteSheet {
  const rows = [
    ['Fill in the sheets under their headings. Any but Start may stay empty.'],
    [
      'Write dates as 2027-01-31 and months as 2027-01, or use date cells. A column or a sheet whose name starts with # is left out.',
    ],
    ...Object.values<Sheet>(SHEETS).flatMap(({ name, purpose, columns }) => [
      [],
      [name, '', purpose],
      ...Object.values(columns).map(({ heading, isRequired, hint }) => [heading, isRequired ? 'Needed' : '', hint]),
    ]),
  ];
  const titles = rows.flatMap((_, line) => (rows[line - 1]?.length === 0 ? [`${line},0`, `${line},2`] : []));
  return {
    name: INSTRUCTIONS_SHEET,
    rows,
    columns: [{ width: 30 }, { width: 10 }, { width: 100 }],
    cells: new Map(titles.map((place) => [place, { style: BOLD }])),
  };
}

/** Without cells, it is the template. */
export async function writeWorkbook(cells: WorkbookCells = {}): Promise<Uint8Array> {
  const { writeXlsx } = await import('hucre/xlsx');
  const sheets = SHEET_KEYS.map((key): WriteSheet => {
    const { name, columns }: Sheet = SHEETS[key];
    const headings = Object.values(columns).map(({ heading }) => heading);
    const rows: Record<string, string | number | undefined>[] = cells[key] ?? [];
    return {
      name,
      rows: [headings, ...rows.map((row) => Object.keys(columns).map((column) => row[column] ?? null))],
      columns: headings.map((heading) => ({
        width: Math.max(16, heading.length + 4),
        style: AS_TYPED.test(heading) ? { numFmt: '@' } : undefined,
      })),
      cells: new Map(headings.map((value, column) => [`0,${column}`, { value, style: BOLD }])),
      freezePane: { rows: 1 },
    };
  });
  return writeXlsx({ sheets: [instructions(), ...sheets] });
}
