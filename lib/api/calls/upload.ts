import { createHash } from 'node:crypto';
import { z } from 'zod';
import { requireRole, ROLES, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { withReceived } from '@/lib/core/io/transfers/with-received';
import { optionsOf } from '@/lib/workflows/importing/file-input';
import { daySchema } from '@/lib/core/time/calendar';
import { importFile } from '@/lib/workflows/importing/import-file';
import { getImport } from '@/lib/workflows/importing/list-imports';
import { findLongWork } from '@/lib/workflows/importing/long-work';
import { combine } from '@/lib/workflows/importing/outcome';
import { admitUpload } from '@/lib/workflows/importing/partner-limits';
import { storeUpload } from '@/lib/workflows/importing/queue-upload';
import { onlyOnce } from './idempotency';
import { shaped } from './operation';

const NAME = "Give the file's name, as in ?name=DCC_AAAAAABBBBBB_000001";

export const uploadQuerySchema = z.object({
  name: z
    .string(NAME)
    .regex(/^\P{Cc}{1,255}$/u, NAME)
    .describe("The file's name. A clearing file's is part of what is checked."),
  as: z.literal('bill').optional().describe("Takes a table of sessions, or accounting, as a partner's bill."),
  date: daySchema.optional().describe('With `as`: the day that it bills.'),
  partner: z.string().max(6).optional().describe("With `as` and a staff token: the partner's WRI code."),
  zone: z.string().max(60).optional().describe('The zone of times that name none. By default, GMT.'),
  wait: z
    .enum(['true', 'false'])
    .default('true')
    .describe('With false, the answer is a job to follow, as soon as the file is stored.'),
});

export const uploadSchema = z.object({
  status: z.enum(['taken', 'repeat', 'rejected', 'refused']),
  message: z.string(),
  notes: z.array(z.string()).describe('What was left out or assumed.'),
  fileId: z.int().optional(),
});

export const jobSchema = z.object({
  id: z.int(),
  name: z.string(),
  state: z.enum(['waiting', 'running', 'done']),
  progress: z.number().nullable().describe('The share of the file that has been read.'),
  waitsFor: z.string().nullable().describe('What holds it up, if anything does.'),
  outcome: uploadSchema.extend({ status: z.enum([...uploadSchema.shape.status.options, 'withdrawn']) }).nullable(),
});

export type Job = z.output<typeof jobSchema>;
export type UploadOutcome = z.output<typeof uploadSchema>;

export async function readJob(ctx: Context, id: number): Promise<Job> {
  const { name, status, progress, results } = await getImport(ctx, id);
  if (status === 'waiting' || status === 'running')
    return { id, name, state: status, progress, waitsFor: (await findLongWork(ctx)) ?? null, outcome: null };
  const { message, notes, fileId } = combine(name, results);
  return {
    id,
    name,
    state: 'done',
    progress: null,
    waitsFor: null,
    outcome: { status, message, notes, fileId },
  };
}

async function* hashed(
  content: AsyncIterable<Uint8Array>,
  hash: ReturnType<typeof createHash>,
): AsyncGenerator<Uint8Array> {
  for await (const piece of content) {
    hash.update(piece);
    yield piece;
  }
}

export async function uploadApiFile(
  ctx: Context,
  given: unknown,
  content: AsyncIterable<Uint8Array>,
  idempotencyKey?: string,
): Promise<UploadOutcome | Job> {
  requireRole(ctx.actor, ROLES);
  const query = validate(uploadQuerySchema, given);
  const { name, as, date, partner, zone } = query;
  const options = optionsOf({
    options: { zone, bill: as && { partner: partner ?? ctx.actor.partner ?? undefined, day: date } },
  });
  const waits = query.wait === 'true';
  const hash = createHash('sha256');
  const admitted = await admitUpload(ctx, idempotencyKey ? hashed(content, hash) : content, options);

  return withReceived({ actor: ctx.actor, content: admitted, turn: waits ? 'importing' : 'storing' }, async (path) => {
    const request = [query, hash.digest('hex')];
    if (!waits)
      return readJob(
        ctx,
        (await onlyOnce(ctx, idempotencyKey, request, (tx) => storeUpload(tx, { name, path, options }))).id,
      );
    // An import has transactions of its own, and repeating one that was cut short changes nothing.
    const take = async (): Promise<UploadOutcome> =>
      shaped(uploadSchema, await importFile(ctx, { name, path, options }));
    return idempotencyKey === undefined ? take() : onlyOnce(ctx, idempotencyKey, request, take);
  });
}
