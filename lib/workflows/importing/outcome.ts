import type { ImportStatus } from '@/db/schema/imports';
import { Refusal } from '@/lib/core/errors/refusal';
import { Question, type Asked } from '@/lib/core/io/reading';
import { WorkbookFaults } from '@/lib/workflows/moving-in/faults';

/** `rejected` is a partner's file that is on record with its reject. Of a `refused` file nothing is kept. */
export type ResultStatus = Exclude<ImportStatus, 'waiting' | 'running'>;

export interface FileResult {
  name: string;
  status: ResultStatus;
  kind?: string;
  format?: string;
  /** What happened, in plain words. */
  message: string;
  /** What was left out or assumed. */
  notes: string[];
  /** Set on a refusal that an option would cure. */
  asked?: Asked;
  fileId?: number;
  invoiceId?: number;
  partner?: string;
  /** Its kept original, where no other record holds it. */
  originalId?: number;
}

/** For an archive: the worst status of its files, and all their messages. */
export interface Outcome extends FileResult {
  results: FileResult[];
}

const WORST_FIRST: ResultStatus[] = ['refused', 'rejected', 'taken', 'repeat'];

export function combine(name: string, results: FileResult[]): Outcome {
  if (results.length === 1) return { ...results[0], results };
  return {
    name,
    status: WORST_FIRST.find((status) => results.some((result) => result.status === status))!,
    message: results.map((result) => `${result.name}: ${result.message}`).join('\n'),
    notes: [],
    results,
  };
}

/** Any other error is a fault of ours or of the database, and is thrown on. */
export function refusalResult(name: string, error: unknown): FileResult {
  if (!(error instanceof Refusal)) throw error;
  const asked = error instanceof Question ? error.asked : undefined;
  const notes = error instanceof WorkbookFaults ? error.faults : [];
  return { name, status: 'refused', message: error.message, notes, asked };
}

declare module '@/db/schema/columns' {
  interface Documents {
    importResults: FileResult[];
  }
}
