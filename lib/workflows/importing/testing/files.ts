import { readFileSync } from 'node:fs';
import type { CellValue } from 'hucre';
import { writeXlsx } from 'hucre/xlsx';
import type { ReadOptions } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { inspectFile } from '../inspect-file';

export const sample = (name: string): string => readFileSync(`public/samples/${name}`, 'utf8');

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export function inspect(bytes: string | Uint8Array, options?: ReadOptions): Promise<any> {
  return inspectFile({ name: 'file', bytes, options });
}

/** What a file holds, without how it was written. */
export async function facts(bytes: string | Uint8Array, options?: ReadOptions): Promise<unknown> {
  const { notes: _notes, format: _format, ...rest } = await inspect(bytes, options);
  rest.rates?.sort((a: object, b: object) => JSON.stringify(a).localeCompare(JSON.stringify(b)));
  return JSON.parse(JSON.stringify(rest), (_, value) =>
    typeof value === 'string' && /^-?\d+\.\d+$/.test(value) ? value.replace(/\.?0+$/, '') : value,
  );
}

/** A source that gives its bytes a few at a time. */
export function inPieces(text: string | Buffer, size: number): Source {
  const bytes = Buffer.from(text);
  return {
    name: 'file',
    async *open() {
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    },
  };
}

export async function workbook(sheets: Record<string, unknown[][]>, date1904: boolean = false): Promise<Buffer> {
  const book = await writeXlsx({
    sheets: Object.entries(sheets).map(([name, rows]) => ({ name, rows: rows as CellValue[][] })),
    dateSystem: date1904 ? '1904' : '1900',
  });
  return Buffer.from(book);
}
