const MOST_WAITING = 4;

/** Runs a transaction's statements in order behind the caller's back, so that Node and Postgres both stay busy. */
export class Lane {
  private last: Promise<unknown> = Promise.resolve();
  private started: Promise<unknown>[] = [];

  /** Once one piece has failed, every later one fails with its error. */
  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(work);
    result.catch(() => {});
    this.last = result;
    return result;
  }

  /** Does not wait for the work, only for room, which keeps memory flat. */
  async start(work: () => Promise<unknown>): Promise<void> {
    this.started.push(this.run(work));
    if (this.started.length > MOST_WAITING) await this.started.shift();
  }

  async finish(): Promise<void> {
    await this.last;
  }
}

/** The lane is empty when this ends, also on failure: a rollback cannot be sent in the middle of a COPY. */
export async function withLane<Result>(work: (lane: Lane) => Promise<Result>): Promise<Result> {
  const lane = new Lane();
  try {
    const result = await work(lane);
    await lane.finish();
    return result;
  } finally {
    await lane.finish().catch(() => {});
  }
}
