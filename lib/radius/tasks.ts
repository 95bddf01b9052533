import type { Tasks } from '@/lib/jobs/enqueue';
import { foldInbox } from './inbox';

export const tasks: Tasks = {
  async 'fold-accounting'(ctx) {
    await foldInbox(ctx);
  },
};
