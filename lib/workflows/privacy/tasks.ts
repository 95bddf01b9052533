import type { Tasks } from '@/lib/core/jobs/catalogue';
import { eraseExpired } from './retention';

export const tasks = {
  'erase-expired': eraseExpired,
} satisfies Tasks;
