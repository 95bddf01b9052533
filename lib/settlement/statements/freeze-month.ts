import { adjustments, closedFigures, closedPeriods, nettingStatements } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { slices } from '@/db/sql-lists';
import type { TxContext } from '@/lib/core/auth/actor';
import { sum } from '@/lib/core/money/decimal';
import { markChangesPosted } from '@/lib/settlement/books/corrections';
import { noteDisputeChanges } from '@/lib/settlement/books/disputes-since';
import { monthsFeeding } from '@/lib/settlement/books/periods';
import { frozen, type ClosePlan } from './plan-close';

/** Stores a plan for good. Call it in the transaction that made the plan, with every partner locked. */
export async function freezeMonth(tx: TxContext, { period, ledger, accounts }: ClosePlan): Promise<void> {
  const sides = accounts.flatMap(({ statement: { partner, currency, position } }) =>
    DIRECTIONS.map((direction) => ({
      key: { period, partner, currency, direction },
      places: position.decimalPlaces,
      side: position[direction],
    })),
  );
  const corrections = sides.flatMap(({ key, side }) =>
    side.adjustments
      .filter((line) => line.pending)
      .map(({ kind, originPeriod, reason, charge, tax, origin }) => ({
        ...key,
        ...{ kind, originPeriod, reason, charge, tax },
        origin: origin ?? `period:${originPeriod}`,
        createdAt: tx.now(),
        createdBy: tx.actor.name,
      })),
  );
  // These go first: a closed month takes no adjustment.
  for (const some of slices(corrections)) await tx.db.insert(adjustments).values(some);
  const origins = monthsFeeding(ledger.closed, period);
  await noteDisputeChanges(tx.db, period, origins);
  await tx.db.insert(closedPeriods).values({ period, closedAt: tx.now(), closedBy: tx.actor.name });
  await markChangesPosted(tx.db, period, origins);

  for (const some of slices(accounts))
    await tx.db
      .insert(nettingStatements)
      .values(some.map(({ statement }) => ({ ...statement, position: frozen(statement.position) })));
  for (const some of slices(sides))
    await tx.db.insert(closedFigures).values(
      some.map(({ key, places, side }) => ({
        ...key,
        places,
        bytes: side.bytes,
        charges: side.charges,
        taxes: side.taxes,
        termsCharge: sum(side.terms.map((line) => line.charge)),
        termsTax: sum(side.terms.map((line) => line.tax)),
      })),
    );
}
