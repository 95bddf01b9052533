// Any clearing file as a spreadsheet. It is made from the stored file itself, so its totals are that file's.
import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import type { FileRole } from '@/db/schema/words';
import type { BilledSession, FilePart, RejectedSession } from '@/lib/clearing/files/documents';
import { CODE_LABELS, FILE_ERROR_LABELS } from '@/lib/clearing/files/labels';
import { chargeOf, taxOf } from '@/lib/clearing/files/totals';
import { formatOf } from '@/lib/clearing/formats';
import { readBlob } from '@/lib/core/io/blobs';
import {
  exportTable,
  type ExportColumn,
  type ExportedTable,
  type ExportFormat,
} from '@/lib/core/io/export/export-table';
import { startReading } from '@/lib/core/io/reading';
import { unpack } from '@/lib/core/io/unpack';
import type { Decimal } from '@/lib/core/money/decimal';
import { fromMicros, toMicros, type Micros } from '@/lib/core/money/micros';
import { dateOf } from '@/lib/core/time/calendar';

/** A row of any of these tables. */
interface Line {
  file: ClearingFile;
  session?: BilledSession;
  reject?: RejectedSession;
  /** What a row without a session says. */
  words?: string;
  count?: number;
  charge?: Decimal;
  tax?: Decimal;
  isTotal?: boolean;
}

type Column = ExportColumn<Line>;

const ofSession = (header: string, value: (session: BilledSession) => string | number | Date | undefined): Column => ({
  header,
  value: ({ session }) => session && value(session),
});

/** Under the headings that a partner's own table may have. */
const SESSION: Column[] = [
  ofSession('Multi-Session ID', (session) => session.multiSessionId),
  ofSession('Session ID', (session) => session.sessionId),
  ofSession('User name', (session) => session.username),
  ofSession('Subscriber', (session) => session.subscriber),
  ofSession('MAC address', (session) => session.mac),
  ofSession('NAS', (session) => session.nas),
  ofSession('Start', (session) => dateOf(session.startTime)),
  ofSession('End', (session) => dateOf(session.endTime)),
  ofSession('Duration (s)', (session) => session.duration),
  ofSession('Upload (bytes)', (session) => session.upload),
  ofSession('Download (bytes)', (session) => session.download),
];

const FILE: Column = { header: 'File', value: ({ file, isTotal }) => (isTotal ? 'Total' : file.name) };

const MONEY: Column[] = [
  { header: 'Charge', value: ({ charge }) => charge, numeric: true },
  { header: 'Tax', value: ({ tax }) => tax, numeric: true },
  {
    header: 'Total',
    value: ({ file, charge, tax }) => charge && tax && fromMicros(toMicros(charge) + toMicros(tax), placesOf(file)),
    numeric: true,
  },
  { header: 'Currency', value: ({ file }) => file.currency },
];

const ANSWER: Column[] = [
  FILE,
  { header: 'Answers', value: ({ file, isTotal }) => (isTotal ? undefined : file.header?.originalFileName) },
  {
    header: 'Result',
    value: ({ reject, words }) => (reject ? `Rejected: ${CODE_LABELS[reject.code].toLowerCase()}` : words),
  },
];

const REJECT: Column[] = [
  ...ANSWER,
  { header: 'Why', value: ({ reject }) => reject?.detail },
  ...SESSION,
  ...MONEY,
  { header: 'Expected', value: ({ reject }) => reject?.expectedAmount, numeric: true },
  { header: 'Home duration (s)', value: ({ reject }) => reject?.homeSession?.duration },
  { header: 'Home upload (bytes)', value: ({ reject }) => reject?.homeSession?.upload },
  { header: 'Home download (bytes)', value: ({ reject }) => reject?.homeSession?.download },
];

const COLUMNS: Record<FileRole, Column[]> = {
  bill: [FILE, ...SESSION, ...MONEY],
  summary: [
    FILE,
    { header: 'Charged for', value: ({ words }) => words },
    { header: 'Charged usage', value: ({ count }) => count },
    ...MONEY,
  ],
  acknowledgement: ANSWER,
  'bill-reject': REJECT,
  'summary-reject': ANSWER,
};

const placesOf = (file: ClearingFile): number => file.decimalPlaces ?? 2;

/** A file that we could not read, or never got, has no table. */
export const hasTable = ({ blobId, status, byCall, role }: ClearingFile): boolean =>
  (!byCall || role === 'bill') && blobId !== null && status !== 'rejected';

function linesOfPart(file: ClearingFile, part: FilePart): Line[] {
  const sessionLine = (session: BilledSession, reject?: RejectedSession): Line => ({
    file,
    session,
    reject,
    charge: fromMicros(chargeOf(session), placesOf(file)),
    tax: fromMicros(taxOf(session), placesOf(file)),
  });
  switch (part.type) {
    case 'sessions':
      return part.sessions.map((session) => sessionLine(session));
    case 'rejects':
      return part.rejects.map((reject) => sessionLine(reject.session, reject));
    case 'summary': {
      const { chargeType, unit, chargedUsage, charge, tax } = part.line;
      return [{ file, words: [chargeType, unit].filter(Boolean).join(' '), count: Number(chargedUsage), charge, tax }];
    }
    case 'fileError':
      return [{ file, words: `${FILE_ERROR_LABELS[part.error.code]}. ${part.error.detail}` }];
    case 'answerHeader':
      return file.role === 'acknowledgement' ? [{ file, words: 'Accepted in full' }] : [];
    case 'invalid':
      return [{ file, words: part.error.detail }];
    default:
      return [];
  }
}

async function* linesOf(db: Db, files: ClearingFile[], withTotals: boolean): AsyncGenerator<Line[]> {
  const totals = new Map<string | null, { file: ClearingFile; charge: Micros; tax: Micros }>();
  for (const file of files) {
    const total = totals.get(file.currency) ?? { file, charge: 0n, tax: 0n };
    const { members, close } = await unpack({ name: file.name, open: () => readBlob(db, file.blobId!) });
    try {
      for await (const part of formatOf(file).read(members[0], file.role, startReading()).parts) {
        const lines = linesOfPart(file, part);
        for (const { charge, tax = '0' } of lines) {
          if (charge === undefined) continue;
          total.charge += toMicros(charge);
          total.tax += toMicros(tax);
          totals.set(file.currency, total);
        }
        yield lines;
      }
    } finally {
      await close();
    }
  }
  if (!withTotals) return;
  yield [...totals.values()].map(({ file, charge, tax }) => ({
    file,
    isTotal: true,
    charge: fromMicros(charge, placesOf(file)),
    tax: fromMicros(tax, placesOf(file)),
  }));
}

/** Files of one role. A workbook ends with its totals; CSV is for programs, and has none. */
export function tableOfFiles(db: Db, name: string, files: ClearingFile[], format: ExportFormat): ExportedTable {
  const columns = COLUMNS[files[0]?.role ?? 'bill'];
  return exportTable({ name, columns, rows: linesOf(db, files, format === 'xlsx') }, format);
}

/** Only the headings: a row of examples would be billed by whoever forgets it. */
export function billTemplate(format: ExportFormat): ExportedTable {
  return exportTable({ name: 'bill-template', columns: [...SESSION, ...MONEY.slice(0, 2)], rows: [] }, format);
}
