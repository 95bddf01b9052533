import type { z } from 'zod';
import { requireRole, Role, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { onlyOnce } from './idempotency';

// An operation checks its request, shapes its answer and makes its part of the OpenAPI document, so the three cannot differ.

type Fields = z.ZodObject<Record<string, z.ZodType>>;

export interface FileAnswer {
  name: string;
  body: string | Uint8Array | AsyncIterable<Uint8Array>;
  type?: string;
}

export interface Call<Params, Query, Body> {
  params: Params;
  query: Query;
  /** As it came. The command checks it, with the same schema. */
  body: Body;
}

export interface Operation<Params extends Fields = Fields, Query extends Fields = Fields> {
  id: string;
  method: 'GET' | 'POST' | 'PUT';
  /** Such as /invoices/{id}. */
  path: string;
  summary: string;
  roles: readonly Role[];
  params?: Params;
  query?: Query;
  /** Of a JSON body. */
  body?: z.ZodType;
  /** Only what this describes is sent. */
  answer: z.ZodType | 'file';
  run(ctx: Context, call: Call<z.output<Params>, z.output<Query>, Record<string, unknown>>): Promise<unknown>;
}

export function operation<Params extends Fields, Query extends Fields>(
  definition: Operation<Params, Query>,
): Operation {
  return definition as Operation;
}

/** A result as JSON has it, with only the described fields. */
export function shaped<Schema extends z.ZodType>(schema: Schema, result: unknown): z.output<Schema> {
  return schema.parse(JSON.parse(JSON.stringify(result)));
}

export interface ApiRequest {
  params: unknown;
  query: unknown;
  body?: Record<string, unknown>;
  idempotencyKey?: string;
}

export async function perform(ctx: Context, operation: Operation, request: ApiRequest): Promise<unknown> {
  const { id, method, roles, answer } = operation;
  requireRole(ctx.actor, roles);
  const params = operation.params?.safeParse(request.params);
  if (params?.error) throw new NotFound('There is no such record.');
  const call = {
    params: params?.data ?? {},
    query: operation.query ? validate(operation.query, request.query) : {},
    body: request.body ?? {},
  };

  async function run(within: Context): Promise<unknown> {
    const result = await operation.run(within, call);
    return answer === 'file' ? result : shaped(answer, result);
  }
  return method === 'GET' ? run(ctx) : onlyOnce(ctx, request.idempotencyKey, [id, call], run);
}
