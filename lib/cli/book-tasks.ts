import { tasks as clearing } from '@/lib/clearing/judge/tasks';
import { tasks as review } from '@/lib/clearing/review/tasks';
import { tasks as disputes } from '@/lib/clearing/disputes/tasks';
import type { Tasks } from '@/lib/core/jobs/catalogue';
import { tasks as amendments } from '@/lib/workflows/amending/tasks';
import { tasks as closing } from '@/lib/workflows/closing/tasks';
import { finishRequest } from '@/lib/core/requests/requests';
import { clearingRun } from './clearing-run';

/** Jobs that follow from a change to the books. A command runs them itself before it exits. */
export const bookTasks = {
  ...clearing,
  ...review,
  ...disputes,
  ...closing,
  ...amendments,
  'clearing-run': (ctx, { id }) => finishRequest(ctx, clearingRun, id),
} satisfies Tasks;
