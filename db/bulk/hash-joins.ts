import { rawSql, type Tx } from '../client';

/**
 * Postgres has no statistics yet for rows that were just copied in, and would take a million for a few.
 * A parallel join would need more shared memory than a container has by default.
 */
export async function withHashJoins<Result>(tx: Tx, work: () => Promise<Result>): Promise<Result> {
  const set = (value: string | null): Promise<unknown> =>
    rawSql(tx)`select set_config(name, ${value}, true)
      from unnest('{enable_nestloop,enable_mergejoin,enable_parallel_hash}'::text[]) name`;
  await set('off');
  const result = await work();
  await set(null);
  return result;
}
