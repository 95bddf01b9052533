import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';

/** The first key of the advisory lock that each living worker holds; the second is the hash of its name. */
export const WORKER_LOCK = 900;
/** A crash earns a job another attempt, but not for ever: the job may be what crashes the worker. */
const MOST_ATTEMPTS_FOR_CRASHES = 5;

/** Frees the jobs of workers that are gone, which graphile-worker would leave locked for four hours. */
export async function freeAbandonedJobs(db: Db): Promise<number> {
  // A worker takes its lock as it starts, so one that has just begun is given a moment.
  const abandoned = await db.execute<{ id: string; worker: string; attempts: number }>(sql`
    select id, locked_by as worker, greatest(max_attempts, least(attempts + 1, ${MOST_ATTEMPTS_FOR_CRASHES}::int)) as attempts
    from graphile_worker.jobs
    where locked_at < now() - interval '2 seconds' and not exists (
      select from pg_locks
      where locktype = 'advisory' and classid = ${WORKER_LOCK}::int::oid and objid = hashtext(locked_by)::oid
        and database = (select oid from pg_database where datname = current_database()))`);
  for (const { id, worker, attempts } of abandoned) {
    await db.execute(sql`select graphile_worker.force_unlock_workers(array[${worker}::text])`);
    await db.execute(
      sql`select from graphile_worker.reschedule_jobs(array[${id}::bigint], max_attempts => ${attempts}::int)`,
    );
  }
  return abandoned.length;
}
