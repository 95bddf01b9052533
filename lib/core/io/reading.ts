import { z } from 'zod';
import { Refusal } from '@/lib/core/errors/refusal';
import { daySchema, periodSchema } from '@/lib/core/time/calendar';

export const TABLE_KINDS = ['radacct', 'X3', 'rates', 'partners', 'barred', 'statement', 'bill'] as const;
export type TableKind = (typeof TABLE_KINDS)[number];

/** Which heading holds a field. It adds to the columns that are recognised. */
export const mappingSchema = z.object({
  kind: z.enum(TABLE_KINDS),
  columns: z.record(z.string().max(60), z.string().max(300)),
  /** Headings that a person has said mean nothing. */
  ignored: z.array(z.string().max(300)).max(500).optional(),
});
export type Mapping = z.infer<typeof mappingSchema>;

/** What a person can tell us where a file does not. */
export const readOptionsSchema = z.object({
  zone: z.string().max(60).optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  decimalMark: z.enum(['point', 'comma']).optional(),
  encoding: z.string().max(30).optional(),
  currency: z
    .string()
    .regex(/^[A-Z]{3}$/, 'Give a currency as three capital letters, such as EUR')
    .optional(),
  mapping: mappingSchema.optional(),
  /** A person wants to see how a table from a new source is read, before it is taken. */
  review: z.boolean().optional(),
  /** The source of tables whose reading a person has seen and accepted. */
  confirmed: z.string().max(64).optional(),
  /** Why it is to be taken in place of the same file's earlier reading. */
  replace: z.string().trim().min(1).max(500).optional(),
  /** It is that partner's bill for that day. */
  bill: z
    .object({ partner: z.string('Choose a partner').regex(/^[A-Z0-9]{6}$/, 'Give a WRI code'), day: daySchema })
    .optional(),
  /** It is a partner's own records, to be held against one bill of ours or a month of them. */
  check: z.union([z.object({ fileId: z.int32().positive() }), z.object({ period: periodSchema })]).optional(),
});
export type ReadOptions = z.infer<typeof readOptionsSchema>;

/** A table as it would be taken: its first rows, and the totals of them all. */
export interface Understood {
  source: string;
  headings: string[];
  rows: string[][];
  totals: { label: string; value: string }[];
  notes: string[];
}

export interface TablePreview {
  headings: string[];
  rows: string[][];
  /** The kind that fits best, with the columns that were recognised. */
  guess: Mapping;
  /** The heading that the question is about. */
  doubtful?: string;
  understood?: Understood;
}

export interface Asked {
  option: Exclude<keyof ReadOptions, 'review' | 'confirmed' | 'bill' | 'check'>;
  preview?: TablePreview;
}

/** The file can be read in more than one way. It is read again once the option is given. */
export class Question extends Refusal {
  override name = 'Question';
  constructor(
    message: string,
    readonly asked: Asked,
  ) {
    super(message);
  }
}

const MAX_NOTES = 40;
const LINES_SHOWN = 5;

/** What a reader left out or assumed. Equal notes are counted, so that a million bad rows make one note. */
export class Notes {
  private readonly entries = new Map<string, { count: number; lines: number[] }>();

  add(text: string, line?: number): void {
    const key = this.entries.size < MAX_NOTES || this.entries.has(text) ? text : 'There are further notes';
    let entry = this.entries.get(key);
    if (!entry) this.entries.set(key, (entry = { count: 0, lines: [] }));
    entry.count++;
    if (line !== undefined && entry.lines.length < LINES_SHOWN) entry.lines.push(line);
  }

  list(): string[] {
    return [...this.entries].map(([text, { count, lines }]) => {
      if (lines.length === 0) return `${text}.`;
      const more = count > lines.length ? ` and ${(count - lines.length).toLocaleString('en')} more` : '';
      return `${text} (${count === 1 ? 'line' : 'lines'} ${lines.join(', ')}${more}).`;
    });
  }
}

/** What every reader takes beside its source. */
export interface Reading {
  options: ReadOptions;
  notes: Notes;
  /** The file is held and a person is at hand, so a missing zone is asked for rather than taken to be GMT. */
  canAsk?: boolean;
}

export function startReading(options: ReadOptions = {}): Reading {
  return { options, notes: new Notes() };
}

/** For a look ahead, whose notes the real pass will make again. */
export function quietly(reading: Reading): Reading {
  return startReading(reading.options);
}

declare module '@/db/schema/columns' {
  interface Documents {
    readOptions: ReadOptions;
    columnMapping: Mapping;
  }
}
