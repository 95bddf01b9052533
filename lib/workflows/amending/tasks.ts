import type { Tasks } from '@/lib/core/jobs/enqueue';
import { postAmendments } from './post-amendments';

export const tasks: Tasks = {
  'post-amendments': async (ctx) => void (await postAmendments(ctx)),
};
