import type { Tasks } from '@/lib/core/jobs/catalogue';
import { postAmendments } from './post-amendments';

export const tasks = {
  'post-amendments': (ctx) => postAmendments(ctx),
} satisfies Tasks;
