import type { Epoch } from '@/lib/core/time/calendar';

const REMEMBERED = 100_000;
const HEADER_BYTES = 20;

/**
 * When a packet first came, told by its source, identifier and authenticator. A packet with no time of its own
 * thereby gives the same record however often it is sent.
 */
export function createFirstReceipts(): (source: string, packet: Buffer, now: Epoch) => Epoch {
  let recent = new Map<string, Epoch>();
  let older = new Map<string, Epoch>();
  return (source, packet, now) => {
    const key = `${source} ${packet.toString('latin1', 0, HEADER_BYTES)}`;
    const first = recent.get(key) ?? older.get(key);
    if (first !== undefined && now - first < 3600) return first;
    if (recent.size >= REMEMBERED / 2) [older, recent] = [recent, new Map()];
    recent.set(key, now);
    return now;
  };
}
