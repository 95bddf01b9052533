import type { Actor } from '@/lib/core/auth/actor';
import { partyOf } from './places';
import { copyToTemporaryFile } from '../temporary-file';
import { placesFor } from './transfer-limits';

/**
 * Receives an upload into a temporary file, and then works on it in its turn. So a slow sender holds no connection
 * to the database, and many senders hold only a few.
 */
export async function withReceived<Result>(
  { actor, content, turn }: { actor: Actor; content: AsyncIterable<Uint8Array>; turn: 'storing' | 'importing' },
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const { path, remove } = await copyToTemporaryFile(content);
  return placesFor(turn)
    .hold(partyOf(actor), () => work(path))
    .finally(remove);
}
