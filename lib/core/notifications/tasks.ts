import type { Tasks } from '@/lib/core/jobs/catalogue';
import { mailNotification } from './mail-notification';

export const tasks = {
  'mail-notification': (ctx, { id }) => mailNotification(ctx, id),
} satisfies Tasks;
