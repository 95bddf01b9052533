import { tasks as clearing } from '@/lib/clearing/judge/tasks';
import { tasks as workbench } from '@/lib/clearing/review/tasks';
import { tasks as disputes } from '@/lib/clearing/disputes/tasks';
import { tasks as settlement } from '@/lib/settlement/adjustments/tasks';
import { tasks as amendments } from '@/lib/workflows/amending/tasks';
import { tasks as invoices } from '@/lib/workflows/closing/tasks';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { finishRequest } from '@/lib/core/requests/requests';
import { clearingRun } from './clearing-run';

/** Jobs that follow from a change to the books. A command runs them itself before it exits. */
export const bookTasks: Tasks = {
  ...clearing,
  ...workbench,
  ...disputes,
  ...settlement,
  ...invoices,
  ...amendments,
  [clearingRun.task]: (ctx, payload) => finishRequest(ctx, clearingRun, payload),
};
