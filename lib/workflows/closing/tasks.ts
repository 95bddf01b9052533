import type { Tasks } from '@/lib/core/jobs/catalogue';
import { finishRequest } from '@/lib/core/requests/requests';
import { approving, closing } from './requests';

export const tasks = {
  'close-month': (ctx, { id }) => finishRequest(ctx, closing, id),
  'approve-invoice': (ctx, { id }) => finishRequest(ctx, approving, id),
} satisfies Tasks;
