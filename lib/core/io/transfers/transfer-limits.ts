import { Places, type Capacity, type Party } from './places';

/** What one web process does at a time. docs/api.md states these. */
const CAPACITIES = {
  downloads: { name: 'downloads', total: 8, outsiders: 6, each: 3, waitingEach: 32 },
  uploads: { name: 'uploads', total: 12, outsiders: 9, each: 3, waitingEach: 32 },
  // Uploads that have arrived take turns with the database, so these bound what they take of the pool.
  storing: { name: 'uploads', total: 2, outsiders: 2, each: 1, waitingEach: Infinity },
  importing: { name: 'imports', total: 2, outsiders: 2, each: 1, waitingEach: Infinity },
  // Held while a batch of rows is fetched, not while it is sent.
  exporting: { name: 'exports', total: 2, outsiders: 2, each: 2, waitingEach: Infinity },
  // Next holds a form in memory whole, before it is known who sent it.
  largeForms: { name: 'large forms', total: 2, outsiders: 2, each: 1, waitingEach: 8 },
} satisfies Record<string, Capacity>;

export const RETRY_AFTER_SECONDS = 10;

export function stallMilliseconds(): number {
  const seconds = Number(process.env.ROAMLEDGER_STALL_SECONDS);
  return 1000 * (seconds > 0 ? Math.min(seconds, 86_400) : 60);
}

/** Half the time of a stall, so that the answer comes before a reverse proxy gives up. */
export async function waitForPlace(
  kind: keyof typeof CAPACITIES,
  party: Party,
  gone: AbortSignal,
): Promise<() => void> {
  const patience = new AbortController();
  const giveUp = (): void => patience.abort();
  const timer = setTimeout(giveUp, stallMilliseconds() / 2);
  if (gone.aborted) giveUp();
  gone.addEventListener('abort', giveUp, { once: true });
  return placesFor(kind)
    .take(party, patience.signal)
    .finally(() => clearTimeout(timer));
}

// One set for the process, however many bundles load this file.
const shared = globalThis as { roamledgerPlaces?: Record<string, Places> };

export function placesFor(kind: keyof typeof CAPACITIES): Places {
  return ((shared.roamledgerPlaces ??= {})[kind] ??= new Places(CAPACITIES[kind]));
}
