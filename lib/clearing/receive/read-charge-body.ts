import { createHash } from 'node:crypto';
import { overlapping } from '@/db/bulk/lane';
import type { Tx } from '@/db/client';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Epoch } from '@/lib/core/time/calendar';
import { BilledRows, type BilledIn } from '@/lib/clearing/files/billed-rows';
import type { ChargeHeader, ChargeSummary, FileError, FilePart, Trailer } from '@/lib/clearing/files/documents';
import { FileTotals } from '@/lib/clearing/files/totals';
import { canonical } from '@/lib/core/text/digests';

export interface ChargeBody {
  totals: FileTotals;
  summaries: ChargeSummary[];
  trailer?: Trailer;
  invalid?: FileError;
  earliestStart?: Epoch;
  latestStart?: Epoch;
  latestEnd?: Epoch;
  /** The same for every spelling of the same content. */
  digest: string;
}

/** Reads what follows the header of a bill or summary, and copies its sessions in if `store` is set. */
export function readChargeBody(
  tx: Tx,
  header: Partial<ChargeHeader>,
  parts: AsyncIterable<FilePart>,
  file: BilledIn,
  store: boolean,
): Promise<ChargeBody> {
  const body: ChargeBody = { totals: new FileTotals(), summaries: [], digest: '' };
  const digest = createHash('sha256').update(canonical(header));
  const rows = new BilledRows(tx, file, body.totals, { hash: digest, store });
  return overlapping(tx, async () => {
    for await (const part of parts) {
      if (part.type === 'sessions') {
        for (const session of part.sessions) {
          if (session.startTime < (body.earliestStart ?? Infinity)) body.earliestStart = session.startTime;
          if (session.startTime > (body.latestStart ?? -Infinity)) body.latestStart = session.startTime;
          if (session.endTime > (body.latestEnd ?? -Infinity)) body.latestEnd = session.endTime;
        }
        await rows.add(part.sessions);
        continue;
      }
      await rows.flush();
      digest.update(canonical(part));
      if (part.type === 'summary') body.summaries.push(part.line);
      else if (part.type === 'trailer') body.trailer = part.trailer;
      else if (part.type === 'invalid') body.invalid = part.error;
    }
    await rows.flush();
    return { ...body, digest: digest.digest('hex') };
  });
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
