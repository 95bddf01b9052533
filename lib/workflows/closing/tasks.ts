import type { Tasks } from '@/lib/core/jobs/enqueue';
import { finishRequest } from '@/lib/core/requests/requests';
import { approving, closing } from './requests';

export const tasks: Tasks = {
  [closing.task]: (ctx, payload) => finishRequest(ctx, closing, payload),
  [approving.task]: (ctx, payload) => finishRequest(ctx, approving, payload),
};
