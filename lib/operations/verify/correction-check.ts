import type { Db } from '@/db/client';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { add } from '@/lib/core/money/decimal';
import { canonical } from '@/lib/core/text/digests';
import { deriveCorrections, type Correction } from '@/lib/settlement/books/corrections';
import { BOOKED } from '@/lib/settlement/books/file-amounts';
import { pegFinder } from '@/lib/settlement/books/pegs';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';

/** Netting passes over the late changes that a close has posted, so here they are worked out again. */
export async function findUnpostedCorrections(db: Db): Promise<string[]> {
  const [closed, contracts] = await Promise.all([loadClosedPeriods(db), loadContracts(db)]);
  const derive = (recheck: boolean): Promise<Correction[]> =>
    deriveCorrections(db, [...closed], contracts, pegFinder(db), BOOKED, { recheck });
  const pending = new Set((await derive(false)).map(canonical));
  return (await derive(true))
    .filter((correction) => !pending.has(canonical(correction)))
    .map(
      ({ originPeriod, partner, direction, charge, tax, currency }) =>
        `${originPeriod}, ${partner}, ${direction}: ${add(charge, tax)} ${currency} counts as posted, and is not`,
    );
}
