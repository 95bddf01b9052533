import { z } from 'zod';
import type { Tasks } from '@/lib/jobs/enqueue';
import { finishRequest } from '@/lib/jobs/requests';
import { fileWork } from './file-jobs';
import { analyseFile } from './read-diff';
import { getFile } from './visible-files';

export const tasks: Tasks = {
  [fileWork.task]: (ctx, payload) => finishRequest(ctx, fileWork, payload),
  'analyse-file': async (ctx, payload) =>
    analyseFile(ctx.db, await getFile(ctx, z.object({ fileId: z.int() }).parse(payload).fileId)),
};
