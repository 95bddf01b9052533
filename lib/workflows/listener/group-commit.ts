export interface GroupCommit<Item> {
  /** False if too much is waiting already. */
  add: (item: Item) => boolean;
  /** Resolves once everything added has been committed or has failed. */
  drain: () => Promise<void>;
}

const MAX_WAITING = 20_000;
const MAX_BATCH = 1000;
const MAX_COMMITS = 2;
/** A second commit starts beside a running one only when it has this much to carry. */
const WORTH_OVERLAPPING = 12;

/** Whatever arrives during one commit goes in the next, so a batch costs no waiting. `commit` must not reject. */
export function createGroupCommit<Item>(commit: (items: Item[]) => Promise<void>): GroupCommit<Item> {
  const waiting: Item[] = [];
  const running = new Set<Promise<void>>();
  let scheduled = false;

  function start(): void {
    if (running.size >= MAX_COMMITS || waiting.length < (running.size === 0 ? 1 : WORTH_OVERLAPPING)) return;
    const work = commit(waiting.splice(0, MAX_BATCH)).finally(() => {
      running.delete(work);
      startSoon();
    });
    running.add(work);
  }

  /** After the socket has been read dry, so that one burst is one batch. */
  function startSoon(): void {
    if (scheduled) return;
    scheduled = true;
    setImmediate(() => {
      scheduled = false;
      start();
    });
  }

  return {
    add(item) {
      if (waiting.length >= MAX_WAITING) return false;
      waiting.push(item);
      startSoon();
      return true;
    },
    async drain() {
      while (waiting.length > 0 || running.size > 0) {
        start();
        await Promise.all(running);
      }
    },
  };
}
