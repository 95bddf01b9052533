import { z } from 'zod';
import type { Tasks } from '@/lib/jobs/enqueue';
import { runFileJob } from './file-jobs';
import { analyseFile } from './read-diff';
import { getFile } from './visible-files';

export const tasks: Tasks = {
  'file-work': (ctx, payload) => runFileJob(ctx, z.object({ id: z.int() }).parse(payload).id),
  'analyse-file': async (ctx, payload) =>
    analyseFile(ctx.db, await getFile(ctx, z.object({ fileId: z.int() }).parse(payload).fileId)),
};
