import { isNotNull } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles as files } from '@/db/schema/clearing';
import { operation, type FileAnswer } from '@/lib/api/calls/operation';
import { jobSchema, readJob } from '@/lib/api/calls/upload';
import { FILE_STATES } from '@/lib/clearing/files/file-state';
import { FILE_KINDS } from '@/lib/clearing/formats';
import { fileFilters, visibleFiles } from '@/lib/clearing/review/list-files';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { ROLES } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { defineList } from '@/lib/core/lists/define-list';
import { textFilter } from '@/lib/core/lists/filters';
import { periodSchema } from '@/lib/core/time/calendar';
import { amount, byId, day, partnerCode, time } from '../calls/fields';

const kind = z.enum(FILE_KINDS);
const flow = z.enum(['sent', 'received']).describe("From the side of the token's owner.");

/** Oldest first, so that a script can ask for what came after the last file it saw. */
export const listFilesCall = operation({
  id: 'listFiles',
  method: 'GET',
  path: '/files',
  summary: 'List clearing files, oldest first',
  roles: ROLES,
  query: z.object({
    after: z.coerce.number().pipe(z.int32().min(0)).default(0).describe('Only files with a greater id.'),
    limit: z.coerce.number().int().min(1).max(1000).default(100),
    partner: partnerCode.optional(),
    flow: flow.optional(),
    kind: kind.optional(),
    period: periodSchema.optional(),
  }),
  answer: z.object({
    files: z.array(
      z.object({
        id: z.int(),
        name: z.string(),
        revision: z.int(),
        kind,
        flow,
        partner: z.string(),
        state: z.enum(Object.keys(FILE_STATES)),
        isTest: z.boolean(),
        period: z.string().nullable(),
        day: day.nullable(),
        createdAt: time,
        sessions: z.int(),
        currency: z.string().nullable(),
        charges: amount,
        taxes: amount,
        answersFileId: z.int().nullable(),
      }),
    ),
    more: z.boolean().describe('Ask again with `after` set to the last id.'),
  }),
  async run(ctx, { query: { after, limit, ...given } }) {
    const { partner, flow, kind, period } = fileFilters(ctx.actor);
    const list = defineList(ctx.db, {
      ...visibleFiles(ctx.actor, isNotNull(files.blobId)),
      key: files.id,
      filters: { partner, flow, kind: { ...kind, otherwise: undefined }, period: { ...period, reads: textFilter } },
      columns: {},
    });
    const { rows, next } = await list.keyed(given, { cursor: String(after), size: limit });
    return {
      files: rows.map((file) => ({ ...file, flow: file.sentByReader ? 'sent' : 'received' })),
      more: next !== null,
    };
  },
});

export const downloadFileCall = operation({
  id: 'downloadFile',
  method: 'GET',
  path: '/files/{id}',
  summary: 'Download a file as it was sent or received',
  roles: ROLES,
  params: byId,
  answer: 'file',
  async run(ctx, { params }): Promise<FileAnswer> {
    const { name, blobId } = await getFile(ctx, params.id);
    if (blobId === null) throw new NotFound('That file has not arrived.');
    return { name, body: readBlob(ctx.db, blobId) };
  },
});

export const getJobCall = operation({
  id: 'getJob',
  method: 'GET',
  path: '/jobs/{id}',
  summary: 'Follow an upload that did not wait',
  roles: ROLES,
  params: byId,
  answer: jobSchema,
  run: (ctx, { params }) => readJob(ctx, params.id),
});
