import type { Tasks } from '@/lib/core/jobs/catalogue';
import { finishRequest } from '@/lib/core/requests/requests';
import { fileWork } from './file-jobs';
import { analyseFile } from '@/lib/clearing/diff/read-diff';
import { getFile } from '@/lib/clearing/visibility/visible-files';

export const tasks = {
  'file-work': (ctx, { id }) => finishRequest(ctx, fileWork, id),
  'analyse-file': async (ctx, { fileId }) => analyseFile(ctx.db, await getFile(ctx, fileId)),
} satisfies Tasks;
