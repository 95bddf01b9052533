import { z } from 'zod';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { orWaitForRoom, processUpload, processUploads } from './process-uploads';
import { idsSchema } from './queue-upload';

export const tasks: Tasks = {
  'import-uploads'(ctx, payload) {
    const { ids } = z.object({ ids: idsSchema }).parse(payload);
    return orWaitForRoom(ctx, ids, () => processUploads(ctx, ids));
  },
  'import-upload'(ctx, payload) {
    const { id } = z.object({ id: z.int32() }).parse(payload);
    return orWaitForRoom(ctx, [id], () => processUpload(ctx, id));
  },
};
