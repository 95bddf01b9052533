import type { AccountingRecord } from './record';

// A trace is one file of one import. Each record knows the traces that brought it, and goes when the last is withdrawn.

/** Of records that have no import to withdraw: live ones, and those from before imports were traced. */
export const UNTRACED = 0;
const ONLY_UNTRACED = [UNTRACED];

export const tracesOf = (record: AccountingRecord): readonly number[] => record.traces ?? ONLY_UNTRACED;

export function addTraces(kept: AccountingRecord, repeat: AccountingRecord): void {
  if (kept.traces === repeat.traces) return;
  kept.traces = [...new Set([...tracesOf(kept), ...tracesOf(repeat)])].sort((a, b) => a - b);
}

/** A session's columns. `traces` is null where one trace brought every record, which is nearly always. */
export interface PackedTraces {
  firstTrace?: number | null;
  lastTrace?: number | null;
  traces?: string | null;
}

export function packTraces(records: AccountingRecord[]): Required<PackedTraces> {
  const [only] = tracesOf(records[0]);
  if (records.every((record) => tracesOf(record).length === 1 && tracesOf(record)[0] === only))
    return { firstTrace: only || null, lastTrace: only || null, traces: null };
  const lists = records.map(tracesOf);
  const traced = [...new Set(lists.flat())].filter((trace) => trace !== UNTRACED).sort((a, b) => a - b);
  const areAlike = lists.every((list) => list.join() === lists[0].join());
  return { firstTrace: traced[0], lastTrace: traced.at(-1)!, traces: JSON.stringify(areAlike ? [lists[0]] : lists) };
}

/** One list for each record, or one for them all. */
export function unpackTraces({ firstTrace, traces }: PackedTraces): number[][] {
  return traces ? JSON.parse(traces) : [[firstTrace ?? UNTRACED]];
}
