import type { Tasks } from '@/lib/core/jobs/catalogue';
import { orWaitForRoom, processUpload, processUploads } from './process-uploads';

export const tasks = {
  'import-uploads': (ctx, { ids }) => orWaitForRoom(ctx, ids, () => processUploads(ctx, ids)),
  'import-upload': (ctx, { id }) => orWaitForRoom(ctx, [id], () => processUpload(ctx, id)),
} satisfies Tasks;
