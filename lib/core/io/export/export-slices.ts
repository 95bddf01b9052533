import { setImmediate as nextTurn } from 'node:timers/promises';
import { placesFor } from '@/lib/core/io/transfers/transfer-limits';

const SLICE_ROWS = 20;
const ANY_EXPORT = { key: 'export', isOutsider: false };

let lastTurn: Promise<void> = Promise.resolve();

/** An export's rows, a few at a time. All exports together get one slice in each turn, so that pages keep theirs. */
export async function* slicesOf<Row>(rows: Row[] | AsyncIterable<Row[]>): AsyncGenerator<Row[]> {
  for await (const batch of Array.isArray(rows) ? [rows] : fetchedInTurn(rows)) {
    for (let at = 0; at < batch.length; at += SLICE_ROWS) {
      await (lastTurn = lastTurn.then(() => nextTurn()));
      yield batch.slice(at, at + SLICE_ROWS);
    }
  }
}

function fetchedInTurn<Row>(batches: AsyncIterable<Row[]>): AsyncIterable<Row[]> {
  const source = batches[Symbol.asyncIterator]();
  return {
    [Symbol.asyncIterator]: () => ({
      next: () => placesFor('exporting').hold(ANY_EXPORT, () => source.next()),
      return: source.return?.bind(source),
    }),
  };
}
