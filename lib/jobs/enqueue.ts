import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { Context } from '@/lib/auth/actor';

/** A job's work. It runs as the system, may run again after a crash, and validates its payload. */
export type Task = (ctx: Context, payload: unknown) => Promise<void>;
export type Tasks = Record<string, Task>;

export interface JobOptions {
  /** A waiting job with the same key is replaced. */
  key?: string;
  /** Jobs of one queue run one at a time, in order. */
  queue?: string;
  runAt?: Date;
  maxAttempts?: number;
}

/** Inside a transaction, the job exists only if that commits. */
export async function enqueue(db: Db, task: string, payload: object = {}, options: JobOptions = {}): Promise<void> {
  await db.execute(sql`select graphile_worker.add_job(
    ${task}::text, ${JSON.stringify(payload)}::text::json, queue_name => ${options.queue ?? null}::text,
    run_at => ${options.runAt?.toISOString() ?? null}::timestamptz,
    max_attempts => ${options.maxAttempts ?? 10}::int, job_key => ${options.key ?? null}::text)`);
}
