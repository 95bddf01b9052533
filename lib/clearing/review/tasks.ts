import { z } from 'zod';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { finishRequest } from '@/lib/core/requests/requests';
import { fileWork } from './file-jobs';
import { analyseFile } from '@/lib/clearing/diff/read-diff';
import { getFile } from '@/lib/clearing/visibility/visible-files';

export const tasks: Tasks = {
  [fileWork.task]: (ctx, payload) => finishRequest(ctx, fileWork, payload),
  'analyse-file': async (ctx, payload) =>
    analyseFile(ctx.db, await getFile(ctx, z.object({ fileId: z.int() }).parse(payload).fileId)),
};
