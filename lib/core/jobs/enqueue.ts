import type { Db } from '@/db/client';
import { jobOutbox } from '@/db/schema/jobs';
import type { Context } from '@/lib/core/auth/actor';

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

/** Inside a transaction, the job joins the queue only as that commits, so it holds no lock meanwhile. */
export async function enqueue(db: Db, task: string, payload: object = {}, options: JobOptions = {}): Promise<void> {
  await db.insert(jobOutbox).values({ task, payload, ...options, maxAttempts: options.maxAttempts ?? 10 });
}
