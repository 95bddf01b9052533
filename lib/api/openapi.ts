import { z } from 'zod';
import { WEBHOOK_EVENTS, type WebhookEvent } from '@/db/schema/other-systems';
import { inputJsonSchema } from './calls/fields';
import type { Operation } from './calls/operation';
import * as disputes from './operations/disputes';
import * as files from './operations/files';
import * as invoices from './operations/invoices';
import * as money from './operations/money';
import * as partners from './operations/partners';
import { jobSchema, uploadQuerySchema, uploadSchema } from './calls/upload';
import { EVENTS } from './webhooks/events';

/** All but the upload, whose body is a stream. */
export const OPERATIONS: Operation[] = [files, partners, disputes, invoices, money].flatMap(Object.values);

const errorSchema = z.object({ error: z.string() });
const BYTES = { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } };

function json(description: string, schema: z.ZodType): object {
  return { description, content: { 'application/json': { schema: inputJsonSchema(schema) } } };
}

function parametersOf(place: 'path' | 'query', schema: Operation['query']): object[] {
  return Object.entries(schema?.shape ?? {}).map(([name, field]) => ({
    name,
    in: place,
    required: !field.safeParse(undefined).success,
    schema: { ...z.toJSONSchema(field), $schema: undefined },
  }));
}

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'A repeat within 24 hours gets the first answer, and does nothing.',
  schema: { type: 'string', maxLength: 255 },
};

const REFUSALS = {
  401: json('The token is missing, revoked or expired, or belongs to a deactivated user.', errorSchema),
  403: json("The owner's role does not allow it, or the token only reads.", errorSchema),
  422: json('Refused: nothing was changed.', errorSchema),
};
const BUSY = {
  ...json('Too many transfers at once. Nothing was done.', errorSchema),
  headers: { 'Retry-After': { description: 'Seconds to wait.', schema: { type: 'integer' } } },
};

function describeOperation({ id, method, summary, roles, params, query, body, answer }: Operation): object {
  return {
    operationId: id,
    summary,
    description: `For the roles ${roles.join(', ')}.`,
    parameters: [
      ...parametersOf('path', params),
      ...parametersOf('query', query),
      ...(method === 'GET' ? [] : [IDEMPOTENCY_KEY]),
    ],
    requestBody: body && { required: true, ...json('What to do.', body) },
    responses: {
      ...(answer === 'file'
        ? { 200: { description: 'The file.', content: BYTES }, 429: BUSY }
        : { 200: json('Done.', answer) }),
      ...REFUSALS,
      ...(params && { 404: json('No such record, or not one that the owner may see.', errorSchema) }),
    },
  };
}

const describeUpload = (): object => ({
  operationId: 'uploadFile',
  summary: 'Upload a file; sending it twice changes nothing',
  parameters: [...parametersOf('query', uploadQuerySchema), IDEMPOTENCY_KEY],
  requestBody: { required: true, content: BYTES },
  responses: {
    200: json('Taken, a repeat, or recorded as rejected and to be answered so.', uploadSchema),
    202: json('Stored, with `wait=false`. The Location header names the job.', jobSchema),
    ...REFUSALS,
    422: json('Refused: nothing was recorded.', z.union([uploadSchema, errorSchema])),
    429: BUSY,
    507: json("The server's temporary folder is full. Send the file again later.", errorSchema),
  },
});

function describeEvent(type: WebhookEvent): object {
  const { label, data } = EVENTS[type];
  const message = z.object({ type: z.literal(type), timestamp: z.iso.datetime(), data });
  return {
    post: {
      summary: label,
      security: [],
      requestBody: json('Signed as Standard Webhooks specifies.', message),
      responses: { '2XX': { description: 'Taken.' } },
    },
  };
}

export function describeApi(): object {
  const paths: Record<string, object> = { '/files': { post: describeUpload() } };
  for (const each of OPERATIONS)
    paths[each.path] = { ...paths[each.path], [each.method.toLowerCase()]: describeOperation(each) };
  return {
    openapi: '3.1.0',
    info: { title: 'Roamledger', version: '1', description: "Each call sees and does what the token's owner may." },
    servers: [{ url: '/api/v1' }],
    security: [{ token: [] }],
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    paths,
    webhooks: Object.fromEntries(WEBHOOK_EVENTS.map((type) => [type, describeEvent(type)])),
  };
}
