import { createWriteStream } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { and, eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { tablesToDeliver } from '@/lib/clearing/review/file-tables';
import { readBlob } from '@/lib/core/io/blobs';

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** Columns from the index `rightAlignedFrom` on hold numbers. */
export function printTable(headers: string[], rows: (string | number)[][], rightAlignedFrom: number = Infinity): void {
  const lines = [headers, ...rows].map((row) => row.map(String));
  const widths = headers.map((_, column) => lines.reduce((most, line) => Math.max(most, line[column].length), 0));
  for (const line of lines) {
    const cells = line.map((cell, at) =>
      at >= rightAlignedFrom ? cell.padStart(widths[at]) : cell.padEnd(widths[at]),
    );
    console.log(cells.join('  ').trimEnd());
  }
}

/** Returns the path. The file appears whole or not at all, since a script may be watching the folder. */
export async function writeStoredFile(
  db: Db,
  folder: string,
  file: { name: string; blobId: number | null },
): Promise<string> {
  if (file.blobId === null) throw new Error(`${file.name} has no stored content.`);
  return writeWhole(folder, file.name, readBlob(db, file.blobId));
}

/** For a partner that reads spreadsheets, beside the file itself. Returns their paths. */
export async function writeTables(db: Db, folder: string, { blobId }: { blobId: number | null }): Promise<string[]> {
  const [file] = await db
    .select()
    .from(clearingFiles)
    .where(and(eq(clearingFiles.blobId, blobId ?? 0), eq(clearingFiles.flow, 'sent')));
  const paths = [];
  for (const { fileName, body } of await tablesToDeliver(db, file))
    paths.push(await writeWhole(folder, fileName, body));
  return paths;
}

async function writeWhole(folder: string, name: string, content: AsyncIterable<Uint8Array>): Promise<string> {
  await mkdir(folder, { recursive: true });
  const path = join(folder, basename(name));
  const draft = join(folder, `.${basename(name)}.${process.pid}.part`);
  try {
    await pipeline(content, createWriteStream(draft));
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  return path;
}
