import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { findRepeat } from './receive-charge-file';

/** That an answer is on record shows only at its end, so what it has stored by then must be rolled back. */
export class RepeatedAnswer extends Error {
  constructor(readonly fileId: number) {
    super('We already have this answer. Nothing changed.');
  }
}

/** Once an answer has been read. A repeat is none the worse for a problem, such as that its file has had an answer. */
export async function requireNewAndSound(
  tx: TxContext,
  partner: string,
  name: string,
  { digest, problem }: { digest: string; problem?: string },
): Promise<void> {
  const repeat = await findRepeat(tx, partner, name, digest);
  if (repeat) throw new RepeatedAnswer(repeat.id);
  if (problem) throw new Refusal(`${name} cannot be taken. ${problem}`);
}
