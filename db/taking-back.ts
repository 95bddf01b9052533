import { sql } from 'drizzle-orm';
import type { Tx } from './client';

/** Lifts the triggers that keep closed months and used rates standing, for this work alone. */
export async function changingWhatStands<Result>(tx: Tx, work: () => Promise<Result>): Promise<Result> {
  await tx.execute(sql`select set_config('roamledger.taking_back', 'on', true)`);
  const result = await work();
  await tx.execute(sql`select set_config('roamledger.taking_back', '', true)`);
  return result;
}
