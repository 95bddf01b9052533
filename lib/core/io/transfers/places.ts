import type { Actor } from '@/lib/core/auth/actor';

/** No place came free in time. Nothing was done, and the same request may be sent again. */
export class Busy extends Error {
  override readonly name = 'Busy';

  constructor(
    message: string,
    /** How long to wait, where that is known. */
    readonly seconds?: number,
  ) {
    super(message);
  }
}

/** By name, because each of the web's bundles may hold its own copy of the class. */
export function isBusy(error: unknown): error is Busy {
  return error instanceof Error && error.name === 'Busy';
}

/** Whose share a place counts against: a partner's with all its users and tokens, or one member of staff's. */
export interface Party {
  key: string;
  isOutsider: boolean;
}

export function partyOf({ partner, userId }: Actor): Party {
  return partner === null ? { key: `user ${userId}`, isOutsider: false } : { key: partner, isOutsider: true };
}

export interface Capacity {
  /** What takes a place, in the plural. */
  name: string;
  total: number;
  /** For all outsiders together. */
  outsiders: number;
  each: number;
  /** How many more of one party may wait. */
  waitingEach: number;
}

interface Claim extends Party {
  admit: () => void;
}

/** A bounded number of places, shared so that no party can take them all. */
export class Places {
  private readonly held = new Set<Claim>();
  private readonly waiting = new Set<Claim>();

  constructor(private readonly capacity: Capacity) {}

  /** Waits for a place until the signal aborts. Gives the way to leave it, which may be called more than once. */
  take(party: Party, signal?: AbortSignal): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        if (this.held.delete(claim)) this.admitWaiting();
      };
      const giveUp = (): void => {
        if (!this.waiting.delete(claim)) return;
        const { name, total, each } = this.capacity;
        reject(
          new Busy(`Too many ${name} at once: the limit is ${each} for you and ${total} in all. Try again shortly.`),
        );
      };
      const claim: Claim = { ...party, admit: () => resolve(leave) };
      this.waiting.add(claim);
      this.admitWaiting();
      if (signal?.aborted || countOf(this.waiting, party) > this.capacity.waitingEach) giveUp();
      else signal?.addEventListener('abort', giveUp, { once: true });
    });
  }

  async hold<Result>(party: Party, work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const leave = await this.take(party, signal);
    return work().finally(leave);
  }

  /** Whoever holds the fewest goes first, and among those whoever came first. */
  private admitWaiting(): void {
    const { total, outsiders, each } = this.capacity;
    while (this.held.size < total) {
      const takesOutsiders = [...this.held].filter(({ isOutsider }) => isOutsider).length < outsiders;
      const [next] = [...this.waiting]
        .filter((claim) => countOf(this.held, claim) < each && (takesOutsiders || !claim.isOutsider))
        .sort((a, b) => countOf(this.held, a) - countOf(this.held, b));
      if (!next) return;
      this.waiting.delete(next);
      this.held.add(next);
      next.admit();
    }
  }
}

function countOf(claims: Set<Claim>, { key }: Party): number {
  return [...claims].filter((claim) => claim.key === key).length;
}
