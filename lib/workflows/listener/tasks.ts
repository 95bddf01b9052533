import type { Tasks } from '@/lib/core/jobs/catalogue';
import { foldInbox } from './inbox';

export const tasks = {
  'fold-accounting': foldInbox,
} satisfies Tasks;
