import type { Db } from '@/db/client';
import { jobOutbox } from '@/db/schema/jobs';
import type { JobName, Payload } from './catalogue';

export interface JobOptions {
  /** A waiting job with the same key is replaced. */
  key?: string;
  /** Jobs of one queue run one at a time, in order. */
  queue?: string;
  runAt?: Date;
  maxAttempts?: number;
}

/** Inside a transaction, the job joins the queue only as that commits, so it holds no lock meanwhile. */
export async function enqueue<Name extends JobName>(
  db: Db,
  task: Name,
  payload: Payload<Name>,
  options: JobOptions = {},
): Promise<void> {
  await db.insert(jobOutbox).values({ task, payload, ...options, maxAttempts: options.maxAttempts ?? 10 });
}
