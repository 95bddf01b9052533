import type { AccountingRecord, RecordBatches } from './record';

const READY_RECORDS = 2000;
const WAITING_RECORDS = 80_000;

/** Regroups records so that a session's usually share a batch and its row is written once. Only speed depends on it. */
export async function* gatherRecords(batches: RecordBatches): AsyncGenerator<AccountingRecord[]> {
  const waiting = new Map<string, AccountingRecord[]>();
  let waitingCount = 0;
  let ready: AccountingRecord[] = [];
  const release = (key: string, records: AccountingRecord[]): void => {
    for (const record of records) ready.push(record);
    waitingCount -= records.length;
    waiting.delete(key);
  };
  function* releaseOldest(keep: number): Generator<AccountingRecord[]> {
    for (const [key, records] of waiting) {
      if (waitingCount <= keep) return;
      release(key, records);
      if (ready.length >= READY_RECORDS) yield ready.splice(0);
    }
  }

  for await (const batch of batches) {
    for (const record of batch) {
      const key = record.multiSessionId ?? record.sessionId;
      const earlier = waiting.get(key);
      if (record.status === 'Summary' || (record.status === 'Stop' && !record.sessionContinue)) {
        if (earlier) release(key, earlier);
        ready.push(record);
      } else {
        if (earlier) earlier.push(record);
        else waiting.set(key, [record]);
        waitingCount++;
      }
      if (ready.length >= READY_RECORDS) {
        yield ready;
        ready = [];
      }
    }
    if (waitingCount > WAITING_RECORDS) yield* releaseOldest(WAITING_RECORDS * 0.75);
  }
  yield* releaseOldest(0);
  if (ready.length > 0) yield ready;
}
