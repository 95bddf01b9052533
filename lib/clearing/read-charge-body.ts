import { createHash } from 'node:crypto';
import type { Db } from '@/db/client';
import { copyIn } from '@/db/copy';
import { withLane } from '@/db/lane';
import { Refusal } from '@/lib/errors/refusal';
import type { Epoch } from '@/lib/time/calendar';
import { BILLED_COPY_TARGET, billedCopyLines, type BilledIn } from './billed-rows';
import type { ChargeHeader, ChargeSummary, FileError, FilePart, Trailer } from './format';
import { FileTotals } from './totals';

const NO_FILE = 2_000_000_000;
const NEWLINE = 10;

export interface ChargeBody {
  totals: FileTotals;
  summaries: ChargeSummary[];
  trailer?: Trailer;
  invalid?: FileError;
  latestStart?: Epoch;
  latestEnd?: Epoch;
  /** The same for every spelling of the same content. */
  digest: string;
}

/** Reads what follows the header of an X5 or X4, and copies its sessions in if `store` is set. */
export function readChargeBody(
  tx: Db,
  header: Partial<ChargeHeader>,
  parts: AsyncIterable<FilePart>,
  file: BilledIn,
  store: boolean,
): Promise<ChargeBody> {
  const body: ChargeBody = { totals: new FileTotals(), summaries: [], digest: '' };
  const digest = createHash('sha256').update(canonical(header));
  return withLane(async (lane) => {
    for await (const part of parts) {
      if (part.type === 'sessions') {
        const rows = billedCopyLines({ ...file, fileId: NO_FILE }, part.sessions, body.totals);
        digest.update(rows);
        if (store) await lane.start(() => copyIn(tx, BILLED_COPY_TARGET, withFileId(rows, file.fileId)));
        for (const { startTime, endTime } of part.sessions) {
          if (startTime > (body.latestStart ?? -Infinity)) body.latestStart = startTime;
          if (endTime > (body.latestEnd ?? -Infinity)) body.latestEnd = endTime;
        }
        continue;
      }
      digest.update(canonical(part));
      if (part.type === 'summary') body.summaries.push(part.line);
      else if (part.type === 'trailer') body.trailer = part.trailer;
      else if (part.type === 'invalid') body.invalid = part.error;
    }
    return { ...body, digest: digest.digest('hex') };
  });
}

/** Rows are hashed under an ID of the greatest width, so that the digest does not depend on the file's own. */
function withFileId(rows: Buffer, fileId: number): Buffer {
  const id = Buffer.from(String(fileId).padStart(String(NO_FILE).length, '0'));
  for (let line = 0; line < rows.length; line = rows.indexOf(NEWLINE, line) + 1) rows.set(id, line);
  return rows;
}

/** JSON whose keys are in order. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, each: unknown) =>
    each && typeof each === 'object' && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
}

/** Takes the first part, and hands the rest to the work. The reader is closed whatever happens. */
export async function withFirstPart<Result>(
  name: string,
  parts: AsyncIterable<FilePart>,
  work: (first: FilePart, rest: AsyncIterable<FilePart>) => Promise<Result>,
): Promise<Result> {
  const iterator = parts[Symbol.asyncIterator]();
  try {
    const first = await iterator.next();
    if (first.done) throw new Refusal(`${name} has no header.`);
    return await work(first.value, { [Symbol.asyncIterator]: () => iterator });
  } finally {
    await iterator.return?.();
  }
}
