import { eq } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import type { Tasks } from '@/lib/core/jobs/catalogue';
import { finishRequest } from '@/lib/core/requests/requests';
import { fileWork } from './file-jobs';
import { analyseFile } from '@/lib/clearing/diff/read-diff';
import { getFile } from '@/lib/clearing/visibility/visible-files';

export const tasks = {
  'file-work': (ctx, { id }) => finishRequest(ctx, fileWork, id),
  async 'analyse-file'(ctx, { fileId }) {
    // It may have been withdrawn meanwhile.
    if (await ctx.db.$count(clearingFiles, eq(clearingFiles.id, fileId)))
      await analyseFile(ctx.db, await getFile(ctx, fileId));
  },
} satisfies Tasks;
