import type { Db, Tx } from '../client';

// A connection takes one statement at a time, and none during a COPY. Within `overlapping`, a transaction's statements
// queue in its lane and run behind the caller's back, so that Node and Postgres both stay busy.

const MOST_WAITING = 4;

class Lane {
  last: Promise<unknown> = Promise.resolve();
  private readonly started: Promise<unknown>[] = [];

  /** Once one piece has failed, every later one fails with its error. */
  run<Result>(work: () => PromiseLike<Result>): Promise<Result> {
    const result = this.last.then(work);
    result.catch(() => {});
    this.last = result;
    return result;
  }

  /** Does not wait for the work, only for room, which keeps memory flat. */
  async start(work: () => PromiseLike<unknown>): Promise<void> {
    this.started.push(this.run(work));
    if (this.started.length > MOST_WAITING) await this.started.shift();
  }
}

const lanes = new WeakMap<Db, Lane>();

/**
 * While the work runs, bulk reads fetch ahead and bulk writes trail behind, and any other statement on this transaction
 * must go through `inTurn`. All have ended when this does, also on failure: a rollback cannot be sent during a COPY.
 */
export async function overlapping<Result>(tx: Tx, work: () => Promise<Result>): Promise<Result> {
  if (lanes.has(tx)) return work();
  const lane = new Lane();
  lanes.set(tx, lane);
  try {
    const result = await work();
    await lane.last;
    return result;
  } finally {
    await lane.last.catch(() => {});
    lanes.delete(tx);
  }
}

export const isOverlapping = (db: Db): boolean => lanes.has(db);

/** Runs after all that was asked for before. The work must not ask for a turn itself. */
export function inTurn<Result>(db: Db, work: () => PromiseLike<Result>): Promise<Result> {
  return lanes.get(db)?.run(work) ?? Promise.resolve(work());
}

/** The same for work whose result nobody needs. Within `overlapping` it returns before the work is done. */
export async function inBackground(db: Db, work: () => PromiseLike<unknown>): Promise<void> {
  await (lanes.get(db)?.start(work) ?? work());
}
