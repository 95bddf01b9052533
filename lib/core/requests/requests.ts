import { and, eq, isNull, sql } from 'drizzle-orm';
import type { z } from 'zod';
import type { Db } from '@/db/client';
import { lockRequest, tryLockRequest } from '@/db/locks';
import { users } from '@/db/schema/auth';
import { requests, type WorkRequest } from '@/db/schema/jobs';
import {
  ADMINS,
  inTransaction,
  requireRole,
  type Actor,
  type Context,
  type Role,
  type TxContext,
} from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { actorOf } from '@/lib/core/auth/sign-in/user';
import { isNoRoom } from '@/db/install/no-room';
import { Forbidden, Refusal, validate } from '@/lib/core/errors/refusal';
import type { RequestJob } from '@/lib/core/jobs/catalogue';
import { notify } from '@/lib/core/notifications/notify';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { log } from '@/lib/core/jobs/log';
import { isPassingFault } from '@/lib/core/jobs/passing-fault';

// Work that a crash must not lose. The request is committed with its job before the work starts, and whoever does the
// work holds the request's lock until its outcome is written.

export interface Plan {
  roles: readonly Role[];
  subject: string;
  title: string;
  /** Where a notification of its outcome leads. Without it there is none. */
  href?: string;
  /** The work commits together with its outcome. Otherwise it runs its own transactions, and must be safe to repeat. */
  atomic: boolean;
}

/** Both the input and the result are kept as JSON. */
export interface RequestKind<Input, Result extends { message: string } = { message: string }> {
  /** The job that hands its request to `finishRequest`. */
  task: RequestJob;
  input: z.ZodType<Input>;
  plan: (input: Input) => Plan;
  run: (ctx: Context, input: Input) => Promise<Result>;
  /** Tidies up once it has failed for good. */
  abandon?: (db: Db, input: Input) => Promise<void>;
}

/** How long a job leaves a request to the process that has it in hand, before it looks again. */
const LOOK_AGAIN_MILLISECONDS = 2000;
const KEY_PREFIX = 'request:';

function lookLater(db: Db, task: RequestJob, id: number): Promise<void> {
  return enqueue(db, task, { id }, { key: KEY_PREFIX + id, runAt: new Date(Date.now() + LOOK_AGAIN_MILLISECONDS) });
}

async function record(tx: TxContext, plan: Plan, input: unknown, state: 'queued' | 'running'): Promise<number> {
  const [{ id }] = await tx.db
    .insert(requests)
    .values({ subject: plan.subject, title: plan.title, input, state, actor: tx.actor, requestedAt: tx.now() })
    .returning({ id: requests.id });
  return id;
}

/** Does the work now, and gives its result or throws its refusal. If this process is cut short, a job finishes it. */
export async function askNow<Input, Result extends { message: string }>(
  ctx: Context,
  kind: RequestKind<Input, Result>,
  given: unknown,
): Promise<Result> {
  const input = validate(kind.input, given);
  const plan = kind.plan(input);
  requireRole(ctx.actor, plan.roles);
  const id = await inTransaction(ctx, async (tx) => {
    const id = await record(tx, plan, input, 'running');
    await lookLater(tx.db, kind.task, id);
    return id;
  });
  const { request, error } = await inTransaction(ctx, async (holder) => {
    await lockRequest(holder.db, id);
    const request = await load(holder.db, id);
    // A job has been quicker.
    if (request.finishedAt) return { request };
    return carryOut({ ctx, holder, kind, request }, async () => ctx.actor);
  }).catch((error: unknown) => {
    if (!isPassingFault(error)) throw error;
    const cause = isNoRoom(error) ? 'a full temporary folder on the server' : 'the database';
    throw new Refusal(`${plan.title} was cut short by ${cause}. It is recorded, and will finish by itself.`);
  });
  // If this fails, the job finds nothing to do.
  await ctx.db.execute(sql`select graphile_worker.remove_job(${KEY_PREFIX + id}::text)`).catch(() => {});
  if (request.state === 'failed') throw error ?? new Refusal(request.message!);
  return request.result as Result;
}

/** Leaves the work to a worker, in order within its subject. Asking twice for work that is under way starts it once. */
export async function askLater<Input>(ctx: Context, kind: RequestKind<Input>, given: unknown): Promise<void> {
  const input = validate(kind.input, given);
  const plan = kind.plan(input);
  requireRole(ctx.actor, plan.roles);
  await inTransaction(ctx, async (tx) => {
    const [same] = await tx.db
      .select({ id: requests.id })
      .from(requests)
      .where(and(eq(requests.subject, plan.subject), eq(requests.input, input), isNull(requests.finishedAt)));
    // A job even for the same request, since the first may have used up its attempts.
    const id = same?.id ?? (await record(tx, plan, input, 'queued'));
    await enqueue(tx.db, kind.task, { id }, { queue: `${kind.task}:${plan.subject}` });
  });
}

/** The job of a request: does what is left undone, as whoever asked, and tells them if it had been cut short. */
export async function finishRequest<Input>(ctx: Context, kind: RequestKind<Input>, id: number): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const fresh = await ctx.db
    .update(requests)
    .set({ state: 'running' })
    .where(and(eq(requests.id, id), eq(requests.state, 'queued')))
    .returning({ id: requests.id });
  await inTransaction(ctx, async (holder) => {
    if (!(await tryLockRequest(holder.db, id))) return lookLater(holder.db, kind.task, id);
    const found = await load(holder.db, id);
    if (found.finishedAt) return;
    const { request, error } = await carryOut({ ctx, holder, kind, request: found }, () =>
      presentActor(holder.db, found.actor),
    );
    if (error && !isRefusal(error)) log.error({ err: error, request: id }, 'A request failed');
    const { href } = kind.plan(kind.input.parse(request.input));
    if (fresh.length > 0 || !href) return;
    const { userId } = request.actor;
    await notify(holder, {
      ...(userId === null ? { roles: ADMINS } : { userId }),
      title: `${request.title} was interrupted, and ${request.state === 'done' ? 'has now finished' : 'could not be finished'}`,
      detail: request.message!,
      href,
    });
  });
}

/** Makes the jobs of requests due at once, for a command that will not stay to wait for them. */
export async function hastenRequests(db: Db): Promise<void> {
  await db.execute(sql`
    select from graphile_worker.jobs job, graphile_worker.reschedule_jobs(array[job.id], run_at => now())
    where starts_with(job.key, ${KEY_PREFIX}) and job.attempts = 0`);
}

async function load(db: Db, id: number): Promise<WorkRequest> {
  const [request] = await db.select().from(requests).where(eq(requests.id, id));
  return request;
}

/** The user with the rights that they have now. */
async function presentActor(db: Db, actor: Actor): Promise<Actor> {
  if (actor.userId === null) return actor;
  const [user] = await db.select().from(users).where(eq(users.id, actor.userId));
  if (!user?.active) throw new Forbidden(`${actor.name} asked for this, and no longer has an active account.`);
  return actorOf(user);
}

interface Attempt<Input> {
  /** On the pool. */
  ctx: Context;
  /** The transaction that holds the request's lock. */
  holder: TxContext;
  kind: RequestKind<Input>;
  request: WorkRequest;
}

/** A refusal or a fault in the program ends the request. Only a passing fault is thrown, which leaves it open. */
async function carryOut<Input>(
  { ctx, holder, kind, request }: Attempt<Input>,
  findActor: () => Promise<Actor>,
): Promise<{ request: WorkRequest; error?: unknown }> {
  const input = kind.input.parse(request.input);
  const end = async (outcome: Partial<WorkRequest>): Promise<WorkRequest> => {
    const values = { ...outcome, finishedAt: ctx.now() };
    return (await holder.db.update(requests).set(values).where(eq(requests.id, request.id)).returning())[0];
  };
  await holder.db.execute(sql`set local idle_in_transaction_session_timeout = 0`);
  let result: { message: string };
  try {
    const actor = await findActor();
    const { roles, atomic } = kind.plan(input);
    requireRole(actor, roles);
    result = await (atomic
      ? inTransaction({ ...holder, actor }, (tx) => kind.run(tx, input))
      : kind.run({ ...ctx, actor }, input));
  } catch (error) {
    if (isPassingFault(error)) throw error;
    await kind.abandon?.(holder.db, input);
    const fault = `Something went wrong on our side. The server's log has the cause, under request ${request.id}.`;
    return { request: await end({ state: 'failed', message: isRefusal(error) ? error.message : fault }), error };
  }
  return { request: await end({ state: 'done', message: result.message, result }) };
}
