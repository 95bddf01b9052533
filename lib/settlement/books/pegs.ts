import type { Db } from '@/db/client';
import { findPeg, type Peg, type PegQuery } from '@/lib/contracts/rates/peg';

export type PegFinder = (query: PegQuery) => Promise<Peg | null>;

/** Many partners share a few rates, so each is looked up once. */
export function pegFinder(db: Db, lookUp: PegFinder = (query) => findPeg(db, query)): PegFinder {
  const found = new Map<string, Promise<Peg | null>>();
  return (query) => {
    const key = [query.base, query.quote, query.period, query.pegDay].join();
    const peg = found.get(key) ?? lookUp(query);
    found.set(key, peg);
    return peg;
  };
}
