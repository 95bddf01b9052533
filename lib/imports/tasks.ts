import { z } from 'zod';
import type { Tasks } from '@/lib/jobs/enqueue';
import { processUpload, processUploads } from './process-uploads';
import { idsSchema } from './queue-upload';

export const tasks: Tasks = {
  'import-uploads': (ctx, payload) => processUploads(ctx, z.object({ ids: idsSchema }).parse(payload).ids),
  'import-upload': (ctx, payload) => processUpload(ctx, z.object({ id: z.int32() }).parse(payload).id),
};
