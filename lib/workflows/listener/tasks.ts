import type { Tasks } from '@/lib/core/jobs/enqueue';
import { foldInbox } from './inbox';

export const tasks: Tasks = {
  async 'fold-accounting'(ctx) {
    await foldInbox(ctx);
  },
};
