import { z } from 'zod';
import { validate } from '@/lib/core/errors/refusal';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { mailNotification } from './mail-notification';

export const tasks: Tasks = {
  'mail-notification': (ctx, payload) => mailNotification(ctx, validate(z.object({ id: z.int32() }), payload).id),
};
