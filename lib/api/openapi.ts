import { z } from 'zod';
import {
  fileListSchema,
  fileQuerySchema,
  positionQuerySchema,
  positionSchema,
  uploadQuerySchema,
  uploadSchema,
} from './api-schemas';

const errorSchema = z.object({ error: z.string() });
const BYTES = { 'application/octet-stream': {} };

function jsonSchema(schema: z.ZodType): object {
  return { ...z.toJSONSchema(schema), $schema: undefined };
}

function json(description: string, schema: z.ZodType): object {
  return { description, content: { 'application/json': { schema: jsonSchema(schema) } } };
}

function queryParameters(schema: z.ZodObject<Record<string, z.ZodType>>): object[] {
  return Object.entries(schema.shape).map(([name, field]) => ({
    name,
    in: 'query',
    required: !field.safeParse(undefined).success,
    schema: jsonSchema(field),
  }));
}

export function describeApi(): object {
  const unauthorized = json('The token is missing, revoked, or belongs to a deactivated user.', errorSchema);
  const busy = {
    ...json('Too many transfers at once. Nothing was done.', errorSchema),
    headers: { 'Retry-After': { description: 'Seconds to wait.', schema: { type: 'integer' } } },
  };
  const refusals = { 401: unauthorized, 422: json('A parameter is wrong.', errorSchema) };
  return {
    openapi: '3.1.0',
    info: { title: 'Roamledger', version: '1', description: "Each call sees and does what the token's owner may." },
    servers: [{ url: '/api/v1' }],
    security: [{ token: [] }],
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    paths: {
      '/files': {
        get: {
          operationId: 'listFiles',
          summary: 'List clearing files, oldest first',
          parameters: queryParameters(fileQuerySchema),
          responses: { 200: json('A page of files.', fileListSchema), ...refusals },
        },
        post: {
          operationId: 'uploadFile',
          summary: 'Upload a file and wait for its outcome; sending it twice changes nothing',
          parameters: queryParameters(uploadQuerySchema),
          requestBody: { required: true, content: BYTES },
          responses: {
            200: json('Taken, a repeat, or recorded as rejected and to be answered so.', uploadSchema),
            401: unauthorized,
            422: json('Refused: nothing was recorded.', z.union([uploadSchema, errorSchema])),
            429: busy,
            507: json("The server's temporary folder is full. Send the file again later.", errorSchema),
          },
        },
      },
      '/files/{id}': {
        get: {
          operationId: 'downloadFile',
          summary: 'Download a file as it was sent or received',
          parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
          responses: {
            200: { description: 'The file.', content: BYTES },
            401: unauthorized,
            404: json('No such file, or not one that the owner may see.', errorSchema),
            429: busy,
          },
        },
      },
      '/position': {
        get: {
          operationId: 'readPosition',
          summary: "A month's position with each partner, from the owner's side",
          parameters: queryParameters(positionQuerySchema),
          responses: { 200: json('One entry for each partner and currency.', positionSchema), ...refusals },
        },
      },
    },
  };
}
