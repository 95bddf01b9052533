import { and, inArray, lte, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { disputeChanges } from '@/db/schema/ledger';
import { lateChanges, nettingStatements } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { groupBy, groupsOf } from '@/lib/core/lists/group-by';
import { isZero, negate, sum } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { BOOKED, type FileAmounts } from './file-amounts';
import { loadSumsOf } from './file-sums';
import { loadClosedPeriods, nextOpenPeriod } from './periods';
import type { Position, Side } from './position';
import { toPosition } from './sides';

// A closed month keeps the disputes of its close. Their outcomes count in later months, and so does their end.

type DisputeChange = Omit<typeof disputeChanges.$inferSelect, 'period'>;

const keyOf = ({ originPeriod, partner, currency, direction }: Omit<DisputeChange, 'sessions' | 'amount'>): string =>
  [originPeriod, partner, currency, direction].join();

function together(same: DisputeChange[]): DisputeChange {
  const sessions = same.reduce((count, each) => count + each.sessions, 0);
  return { ...same[0], sessions, amount: sum(same.map(({ amount }) => amount)) };
}

/** How the disputes of closed months differ from what their closes, and the closes since, have noted. */
async function unnotedChanges(db: Db, origins: Period[], amounts: FileAmounts): Promise<DisputeChange[]> {
  if (origins.length === 0) return [];
  const { period, partner, currency, position } = nettingStatements;
  // Only these can differ: they are in dispute now, or their files have changed since the last close.
  const moving = sql`(select period, partner from (select period, partner from ${lateChanges} where posted_in is null
    union select period, partner from ${clearingFiles} where disputed_sessions > 0) months where ${inArray(sql`period`, origins)})`;
  const frozenSide = (direction: DisputeChange['direction']): Promise<DisputeChange[]> =>
    db
      .select({
        ...{ originPeriod: period, partner, currency },
        direction: sql<typeof direction>`${direction}::text`,
        sessions: sql<number>`(${position} -> ${direction}::text ->> 'disputedSessions')::int`,
        amount: sql<string>`${position} -> ${direction}::text ->> 'disputed'`,
      })
      .from(nettingStatements)
      .where(sql`(${period}, ${partner}) in ${moving}`);
  const [live, ...noted] = await Promise.all([
    loadSumsOf(db, moving, amounts),
    db
      .select()
      .from(disputeChanges)
      .where(sql`(origin_period, partner) in ${moving}`),
    ...DIRECTIONS.map(frozenSide),
  ]);
  const parts = [
    ...live.map(({ period, partner, currency, direction, disputedSessions, disputed }) => ({
      ...{ originPeriod: period, partner, currency, direction },
      ...{ sessions: disputedSessions, amount: disputed },
    })),
    ...noted.flat().map((each) => ({ ...each, sessions: -each.sessions, amount: negate(each.amount) })),
  ];
  return groupsOf(parts, keyOf)
    .map(together)
    .filter(({ sessions, amount }) => sessions !== 0 || !isZero(amount));
}

/** For a month that is about to be closed. */
export async function noteDisputeChanges(db: Db, period: Period, origins: Period[]): Promise<void> {
  const changes = await unnotedChanges(db, origins, BOOKED);
  if (changes.length > 0) await db.insert(disputeChanges).values(changes.map((change) => ({ ...change, period })));
}

/** The positions, with their disputes as they stand at the end of a later month. */
export async function withDisputesAt(
  db: Db,
  positions: Position[],
  end: Period,
  amounts: FileAmounts,
): Promise<Position[]> {
  const origins = [...new Set(positions.flatMap(({ closed, period }) => (closed && period < end ? period : [])))];
  if (origins.length === 0) return positions;
  const closed = await loadClosedPeriods(db);
  const [noted, live] = await Promise.all([
    db
      .select()
      .from(disputeChanges)
      .where(and(inArray(disputeChanges.originPeriod, origins), lte(disputeChanges.period, end))),
    unnotedChanges(
      db,
      origins.filter((month) => nextOpenPeriod(closed, month) <= end),
      amounts,
    ),
  ]);
  const changes = groupBy([...noted, ...live], keyOf);
  return positions.map((position) => {
    const [inbound, outbound] = DIRECTIONS.map((direction): Side => {
      const side = position[direction];
      const since = changes.get(keyOf({ ...position, originPeriod: position.period, direction }));
      if (!since) return side;
      const { sessions, amount } = together(since);
      return { ...side, disputedSessions: side.disputedSessions + sessions, disputed: sum([side.disputed, amount]) };
    });
    return { ...toPosition({ ...position, inbound, outbound }), closed: position.closed };
  });
}
