import { tasks as clearing } from '@/lib/clearing/tasks';
import { tasks as workbench } from '@/lib/workbench/tasks';
import { tasks as disputes } from '@/lib/disputes/tasks';
import { tasks as settlement } from '@/lib/settlement/tasks';
import { tasks as amendments } from '@/lib/amendments/tasks';
import { tasks as invoices } from '@/lib/invoices/tasks';
import type { Tasks } from '@/lib/jobs/enqueue';
import { finishRequest } from '@/lib/jobs/requests';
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
